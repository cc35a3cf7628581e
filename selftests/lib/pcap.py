# SPDX-License-Identifier: GPL-2.0
"""Classic pcap files, as lists of (seconds, frame)."""

import struct

ETHERNET = 1


def write(path, frames, linktype=ETHERNET):
    with open(path, "wb") as file:
        file.write(struct.pack("<IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 262144,
                               linktype))
        for seconds, frame in frames:
            file.write(struct.pack("<IIII", int(seconds),
                                   int(seconds % 1 * 1e6), len(frame),
                                   len(frame)) + frame)


def read(path):
    with open(path, "rb") as file:
        data = file.read()
    order = {b"\xd4\xc3\xb2\xa1": "<", b"\xa1\xb2\xc3\xd4": ">"}[data[:4]]
    frames, at = [], 24
    while at < len(data):
        seconds, micro, length, _ = struct.unpack_from(order + "IIII", data,
                                                       at)
        frames.append((seconds + micro / 1e6, data[at + 16:at + 16 + length]))
        at += 16 + length
    return frames
