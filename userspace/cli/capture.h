/* SPDX-License-Identifier: GPL-2.0 */
/* The RSVP datagrams of a pcap or pcapng file, reassembled. */
#ifndef UNISEC_CLI_CAPTURE_H
#define UNISEC_CLI_CAPTURE_H

#include "lib/error.h"
#include "wire/tna.h"

struct unisec_capture;

/**
 * struct unisec_capture_packet - one IP datagram of protocol 46
 * @frame: the number, from 1, of the frame that completed it
 * @time: that frame's time, in microseconds since 1970
 * @source: the IPv4 or IPv6 source
 * @destination: the IPv4 or IPv6 destination
 * @data: the IP payload, good until the next call; empty for IPv6
 * @len: its length
 * @fault: NULL, or a sentence on why no host would have received it whole
 */
struct unisec_capture_packet {
	u64 frame;
	s64 time;
	struct unisec_tna source;
	struct unisec_tna destination;
	const u8 *data;
	size_t len;
	const char *fault;
};

/* "-" is standard input. */
struct unisec_capture *unisec_capture_open(const char *path,
					   struct unisec_err *err);

/* Return: 1 for a packet, 0 at the end, or -1 for a damaged file. */
int unisec_capture_next(struct unisec_capture *capture,
			struct unisec_capture_packet *packet,
			struct unisec_err *err);

void unisec_capture_close(struct unisec_capture *capture);

#endif
