# SPDX-License-Identifier: GPL-2.0
"""Signers, certificates and signatures: steps 3 to 5."""

import copy

from lib import cast, e2e, rsvp
from lib.e2e import part, swap
from lib.rsvp import PATH


def flip(objects, at):
    oif = bytearray(rsvp.find(objects, rsvp.PRIVATE))
    oif[at] ^= 1
    return rsvp.replace(objects, bytes(oif))


def test_every_method(s):
    for index in range(4):
        objects = s.sign(PATH, s.conn().path(), index=index)
        s.recv(PATH, flip(objects, -5), "bad-signature")
        s.recv(PATH, objects, "verified")


def test_every_kind_of_name(s):
    for source, destination in ((cast.A6, cast.B6), (cast.ANSAP, cast.BNSAP),
                                (cast.A, cast.B6)):
        s.signed(PATH, s.conn(source, destination).path())


def test_nsap_with_a_length_byte(s):
    names = [rsvp.obj(role, 3, b"\x14" + rsvp.address(name) + bytes(3))
             for role, name in ((1, cast.ANSAP), (2, cast.BNSAP))]
    s.signed(PATH, rsvp.replace(s.conn().path(),
                                rsvp.obj(rsvp.UNI, 1, b"".join(names))))


def test_another_peers_key(s):
    s.path("bad-signature", key=s.cast.c)


def test_certificates_that_must_not_be_used(s):
    for index in cast.EXPIRED, cast.EARLY, cast.FOREIGN:
        s.path("invalid-certificate", index=index)
    s.path("wrong-name", index=cast.MISNAMED)


def test_no_such_certificate(s):
    s.path("no-key", key=s.cast.a, index=255)
    s.path("no-key", source=cast.STRANGER)
    s.path("no-key", edit=swap(e2e.CERT, part(e2e.CERT, b"\2\0")))


def test_hash_and_url_must_point_to_the_installed_certificate(s):
    def pointer(value):
        return swap(e2e.CERT, part(e2e.CERT, b"\x81\0" + value))
    url = b"http://ca.invalid/a"
    s.path(edit=pointer(b"\x0c" + s.cast.a.sha1 + url))
    s.path("no-key", edit=pointer(b"\x0c" + s.cast.c.sha1 + url))
    s.path("no-key", edit=pointer(b"\x04" + s.cast.a.sha1 + url))
    s.path("no-key", edit=pointer(b"\x0c" + s.cast.a.sha1[:19]))


def test_s_types(s):
    s.path("s-type-refused", source=cast.PICKY)
    s.path("s-type-refused",
           edit=swap(e2e.SIGNATURE, part(e2e.SIGNATURE, b"\0\1" + bytes(40))))
    s.path("bad-signature", key=s.cast.at[1], index=0)


def test_weak_key_cannot_pose_as_a_stronger_method(s):
    dsa = copy.copy(s.cast.a)
    dsa.hash = s.cast.at[1].hash
    disguised = copy.copy(s.cast.at[1])
    disguised.sign = dsa.sign
    s.path("bad-signature", source=cast.PICKY, key=disguised)


def test_signature_of_another_length(s):
    for size in 0, 36, 44:
        s.path("bad-signature", edit=swap(
            e2e.SIGNATURE, part(e2e.SIGNATURE, b"\0\3" + bytes(size))))


def test_refresh_with_a_broken_signature(s):
    conn = s.incoming_call()
    s.recv(PATH, flip(conn.first, -5), "bad-signature")
    s.recv(PATH, conn.first, "refreshed")


def test_forgery_does_not_move_the_timestamp(s):
    s.path("bad-signature", key=s.cast.c, time="2999-01-01T00:00:00Z")
    s.signed(PATH, s.conn(destination=cast.C).path(), "wrong-destination",
             time="2999-01-01T00:00:00Z")
    s.path()
