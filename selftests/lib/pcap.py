# SPDX-License-Identifier: GPL-2.0
"""Capture files, as lists of (seconds, frame)."""

import struct

NULL, ETHERNET, RAW, LOOP, COOKED = 0, 1, 101, 108, 113
IPV4, IPV6, COOKED2 = 228, 229, 276


def classic(frames, linktype=ETHERNET, order="<", nano=False, snap=262144):
    parts = [struct.pack(order + "IHHiIII", 0xa1b23c4d if nano else 0xa1b2c3d4,
                         2, 4, 0, 0, snap, linktype)]
    for seconds, frame in frames:
        parts += [struct.pack(order + "IIII", int(seconds),
                              int(seconds % 1 * (1e9 if nano else 1e6)),
                              len(frame[:snap]), len(frame)), frame[:snap]]
    return b"".join(parts)


def pcapng(frames, linktype=ETHERNET, order="<", nano=False, snap=262144):
    def block(kind, layout, *fields, tail=b""):
        body = struct.pack(order + layout, *fields) + tail
        body += bytes(-len(body) % 4)
        length = struct.pack(order + "I", 12 + len(body))
        return struct.pack(order + "I", kind) + length + body + length

    digits = 9 if nano else 6
    parts = [block(0x0a0d0d0a, "IHHq", 0x1a2b3c4d, 1, 0, -1),
             block(1, "HxxIHHBxxxI", linktype, snap, 9, 1, digits, 0)]
    for seconds, frame in frames:
        ticks = divmod(int(seconds * 10 ** digits), 1 << 32)
        parts.append(block(6, "IIIII", 0, *ticks, len(frame[:snap]),
                           len(frame), tail=frame[:snap]))
    return b"".join(parts)


def write(path, frames, linktype=ETHERNET):
    with open(path, "wb") as file:
        file.write(classic(frames, linktype))


def read(path):
    """The frames of a classic file in microseconds."""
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
