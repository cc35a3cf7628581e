/* SPDX-License-Identifier: GPL-2.0 */
/* From a captured frame down to the IP packet of protocol 46 in it. */
#ifndef UNISEC_CLI_FRAME_H
#define UNISEC_CLI_FRAME_H

#include "cli/capture.h"

/**
 * struct unisec_frame - what is left to read of a frame
 * @data: the captured bytes
 * @len: their number
 * @lost: how many more the snap length cut off
 */
struct unisec_frame {
	const u8 *data;
	size_t len;
	size_t lost;
};

/**
 * struct unisec_frame_ip - one IP packet, which may be a fragment
 * @packet: its addresses, its payload and its fault
 * @fragment: it is part of a longer IPv4 datagram, and its header is sound
 * @more: the More Fragments flag
 * @id: the Identification
 * @offset: where the payload belongs, in bytes
 * @header_len: the length of the IPv4 header
 */
struct unisec_frame_ip {
	struct unisec_capture_packet packet;
	bool fragment;
	bool more;
	u16 id;
	size_t offset;
	size_t header_len;
};

/* @link is a DLT_ value of libpcap. */
bool unisec_frame_knows_link(int link);

/*
 * Return: whether @frame holds protocol 46. If so, @found is set but for
 * its frame number and time, and points into the frame.
 */
bool unisec_frame_find_ip(struct unisec_frame_ip *found, int link,
			  struct unisec_frame frame);

#endif
