/* SPDX-License-Identifier: GPL-2.0 */
#ifndef UNISEC_VERSION_H
#define UNISEC_VERSION_H

#define UNISEC_VERSION "0.1.0"

#endif
