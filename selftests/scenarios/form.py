# SPDX-License-Identifier: GPL-2.0
"""The form of messages and of the subobject (IA 5.1)."""

import itertools

from lib import e2e, rsvp
from lib.e2e import part, swap
from lib.rsvp import PATH
from lib.script import options

OTHER_SUBOBJECT = rsvp.obj(7, 1, b"more")
OTHER_VENDOR = rsvp.obj(rsvp.PRIVATE, 1, b"\0\0\0\x09" + rsvp.obj(1, 1))


def twice(kind):
    return lambda parts: parts + [p for p in parts if e2e.kind_of(p) == kind]


def credential(sc_type, value=b"", flags=0):
    return part(e2e.CREDENTIALS, bytes([flags, sc_type]) + value)


def test_all_nine_parts_in_any_order(s):
    extra = [part(e2e.NO_CLASSES, bytes([20, 21, 22])),
             part(e2e.NO_PAIRS, bytes([rsvp.TSPEC, 5, rsvp.TSPEC, 6])),
             credential(1, flags=1), credential(4, b"agreed.."),
             part(e2e.CERT, b"\1\x09")]
    for turn in range(10):
        s.path(extra=extra[:4], edit=lambda p: p[turn:] + p[:turn])
    s.path(extra=extra[:4], edit=lambda parts: parts[::-1])
    s.path(extra=extra)


def test_reserved_fields_are_ignored(s):
    kinds = e2e.TYPE, e2e.ORIGINAL, e2e.TIMESTAMP, e2e.SIGNATURE
    s.path(edit=lambda parts: [p[:2] + b"\xff" + p[3:]
                               if e2e.kind_of(p) in kinds else p
                               for p in parts])


def test_subobject_of_256_bytes_but_no_more(s):
    def fill(size):
        return lambda parts: parts + [credential(
            2, bytes(size - 8 - len(b"".join(parts))))]
    s.path(edit=fill(256))
    s.path("bad-subobject", edit=fill(260))


def test_mandatory_parts(s):
    for kind in e2e.TYPE, e2e.SIGNATURE, e2e.CERT:
        s.path("bad-subobject", edit=swap(kind))


def test_parts_that_may_not_repeat(s):
    for kind in e2e.TYPE, e2e.IMMUTABLE, e2e.TIMESTAMP, e2e.SIGNATURE:
        s.path("bad-subobject", edit=twice(kind))
    for kind in e2e.NO_CLASSES, e2e.NO_PAIRS:
        s.path("bad-subobject", extra=[part(kind, b"\x14\1")] * 2)
    s.path("bad-subobject", extra=[credential(1, flags=1)] * 2)
    s.path(extra=[credential(1, flags=1), credential(1, b"resp"),
                  credential(2, b"iv..", flags=9), credential(99)])


def test_malformed_parts(s):
    for bad in (b"\x00\x04\0\0", b"\xa0\x04\0\0", b"\x90\x00\0\2",
                b"\x90\x08\0\2", b"\x90\x06\0\2ab\0\0", b"\x91\x04\0\2",
                credential(1, flags=2), part(e2e.ORIGINAL, bytes(2)),
                e2e.original(b"\0\x0c\5\1...."),
                e2e.original(b"\0\4\5\1\0\4\5\1"),
                part(e2e.CERT, b"\1\0more"), part(e2e.CERT, b"\x81\0")):
        s.path("bad-subobject", extra=[bad])
    s.path("bad-subobject", edit=swap(e2e.TYPE, part(e2e.TYPE, b"\0\1more")))


def test_second_subobject(s):
    objects = s.sign(PATH, s.conn().path())
    oif = rsvp.find(objects, rsvp.PRIVATE)
    s.recv(PATH, e2e.insert(objects, oif[8:]), "bad-subobject")
    s.recv(PATH, objects + [oif], "bad-subobject")
    s.recv(PATH, e2e.insert(objects, b"\0\x10\7\1"), "bad-subobject")
    s.recv(PATH, objects, "verified")


def test_other_subobjects_and_vendors_are_left_alone(s):
    objects = s.sign(PATH, s.conn().path() + [e2e.carrier(OTHER_SUBOBJECT)])
    s.recv(PATH, [OTHER_VENDOR] + e2e.insert(objects, OTHER_SUBOBJECT),
           "verified")


def test_subobject_under_another_enterprise_is_not_ours(s):
    objects = s.sign(PATH, s.conn().path())
    oif = rsvp.find(objects, rsvp.PRIVATE)
    for at in 3, 7, 10, 11:
        changed = oif[:at] + bytes([oif[at] + 1]) + oif[at + 1:]
        s.recv(PATH, rsvp.replace(objects, changed), "unsigned")


@options(alone=True)
def test_timestamps_compare_as_instants(s):
    for text, outcome in (
            ("0001-01-01T00:00:00Z", "verified"),
            ("1969-12-31T23:59:59.9Z", "verified"),
            ("2028-02-29T12:00:00Z", "verified"),
            ("2028-02-29T13:00:00+01:00", "replayed"),
            ("2028-02-29T12:00:00.000000-00:00", "replayed"),
            ("2028-02-29T06:30:00.000001-05:30", "verified"),
            ("2028-02-29T12:00:00.1Z", "verified"),
            ("2028-02-29T12:00:00.09999Z", "replayed"),
            ("2028-03-01T00:00:00+23:59", "replayed"),
            ("9999-12-31T23:59:59.999999-23:59", "verified")):
        s.path(outcome, time=text)


def test_timestamp_length_with_or_without_padding(s):
    for digits, padded in itertools.product(range(1, 7), (False, True)):
        text = e2e.timestamp(s.now())[4:24 + digits] + b"Z"
        s.path(edit=swap(e2e.TIMESTAMP, part(
            e2e.TIMESTAMP, b"\0\1" + text, None if padded else 4 + len(text))))


def test_malformed_timestamps(s):
    good = b"2030-01-01T00:00:00.1Z"
    for bad in (e2e.timestamp("2030-02-30T00:00:00Z"), e2e.timestamp(""),
                part(e2e.TIMESTAMP, b"\0\2" + good),
                part(e2e.TIMESTAMP, b"\0\1" + good, 27),
                part(e2e.TIMESTAMP, b"\0\1" + good + b"\0x", 26),
                part(e2e.TIMESTAMP, b"\0\1" + good + bytes(6))):
        s.path("bad-subobject", edit=swap(e2e.TIMESTAMP, bad))


def test_no_timestamp_means_no_freshness(s):
    s.path("not-covered", time=None)
    s.path("not-covered", time="-")


def test_checksum(s):
    good = rsvp.message(PATH, s.sign(PATH, s.conn().path()))
    s.raw(good[:4] + b"\2" + good[5:], "bad-checksum")
    none = good[:2] + bytes(2) + good[4:]
    s.raw(none, "verified", none)


def test_broken_framing(s):
    def unsummed(message):
        return message[:2] + bytes(2) + message[4:]
    good = unsummed(rsvp.message(PATH, s.sign(PATH, s.conn().path())))
    for bad in (b"", good[:7], good[:-4], good + bytes(4), b"\x20" + good[1:],
                unsummed(rsvp.frame(PATH, good[8:] + b"\0\0\5\1")),
                unsummed(rsvp.frame(PATH, good[8:] + b"\0\x08\5\1")),
                unsummed(rsvp.frame(PATH, good[8:] + b"\0\6\5\1..\0\6\5\1..")),
                rsvp.bundle(), rsvp.bundle(good[:-4]),
                rsvp.bundle(rsvp.bundle(good))):
        s.raw(bad, "malformed")
    s.raw(good, "verified", good)


def test_limits(s):
    objects = s.sign(PATH, s.conn().path())
    s.recv(PATH, rsvp.without(objects, rsvp.SESSION), "malformed")
    for cls, size in (rsvp.SESSION, 44), (rsvp.CALL_ID, 68):
        s.recv(PATH, rsvp.replace(objects, rsvp.obj(cls, 1, bytes(size))),
               "over-limit")
    s.raw(rsvp.bundle(*[rsvp.message(rsvp.ACK, [])] * 257), "over-limit")
    objects += [rsvp.obj(0, 0)] * (512 - len(objects))
    s.recv(PATH, objects + [rsvp.obj(0, 0)], "over-limit")
    s.recv(PATH, objects, "verified")


def test_block_cannot_be_inflated(s):
    big = rsvp.obj(200, 1, bytes(2000))
    s.signed(PATH, s.conn().path() + [big], immutable=[big] * 2)
    s.signed(PATH, s.conn().path() + [big], "over-limit", immutable=[big] * 40)


def test_hop_by_hop_messages_pass_without_the_subobject(s):
    oif = rsvp.find(s.sign(PATH, s.conn().path()), rsvp.PRIVATE)
    body = [rsvp.obj(23, 1, bytes(8))]
    for kind in rsvp.ACK, rsvp.SREFRESH, rsvp.HELLO, rsvp.NOTIFY, 10, 99:
        s.recv(kind, body, "hop-only")
        s.recv(kind, body + [oif], "hop-only", becomes=body)
