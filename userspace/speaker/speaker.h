/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that run a speaker. Each gets its name in argv[0]. */
#ifndef UNISEC_SPEAKER_SPEAKER_H
#define UNISEC_SPEAKER_SPEAKER_H

int speaker_client(int argc, char **argv);
int speaker_network(int argc, char **argv);

#endif
