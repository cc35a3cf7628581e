/* SPDX-License-Identifier: GPL-2.0 */
/* The way in: from a datagram to the role that acts on it. */
#ifndef UNISEC_SPEAKER_INPUT_H
#define UNISEC_SPEAKER_INPUT_H

/* Handle the datagrams that wait, in order, up to a fair share. */
void input_run(void);

#endif
