# SPDX-License-Identifier: GPL-2.0
"""Step 2, and the errors and teardowns that the network sends unsigned."""

from lib import cast, e2e, rsvp
from lib.rsvp import (DELETE, NOTIFY, PATH, PATH_ERR, PATH_TEAR, RESV,
                      RESV_CONF, RESV_ERR, RESV_TEAR, STATE_REMOVED)
from lib.script import options


def notify(*conns):
    return [rsvp.error_spec(), *(o for conn in conns for o in (
        conn.session, rsvp.admin_status(DELETE)))]


def test_require(s):
    s.recv(PATH, s.conn().path(), "unsigned")
    s.recv(PATH, s.conn(cast.STRANGER).path(), "unsigned")
    conn = s.incoming_call()
    s.recv(PATH, conn.path(), "unsigned")
    s.recv(RESV_CONF, conn.resv_conf(), "unsigned")
    s.recv(RESV, s.outgoing_call().resv(), "unsigned")


def test_verify_checks_what_is_signed(s):
    s.recv(PATH, s.conn(cast.VERIFIED).path(), "unchecked")
    s.path("bad-signature", source=cast.VERIFIED, key=s.cast.c)
    conn = s.incoming_call(cast.VERIFIED)
    s.recv(PATH_TEAR, conn.path_tear(), "unchecked")


def test_allow_strips_and_checks_nothing(s):
    plain = s.conn(cast.ALLOWED).path()
    signed = s.sign(PATH, plain, key=s.cast.c)
    for objects in (plain, signed, e2e.insert(signed, e2e.subobject([])),
                    e2e.insert(signed, b"\0\0\0\0")):
        s.recv(PATH, objects, "unchecked", becomes=plain)
    other = rsvp.obj(7, 1, b"more")
    s.recv(PATH, e2e.insert(signed, other), "unchecked",
           becomes=e2e.insert(plain, other))
    s.recv(RESV, s.outgoing_call(cast.ALLOWED, False).resv(), "unchecked")


def test_stripping_must_not_break_integrity(s):
    plain = [rsvp.obj(rsvp.INTEGRITY, 1, bytes(32))]
    s.signed(PATH, plain + s.conn().path())
    plain += s.conn(cast.ALLOWED).path()
    s.signed(PATH, plain, "breaks-integrity")
    s.recv(PATH, plain, "unchecked")


def test_block(s):
    s.path("blocked", source=cast.BLOCKED)
    s.recv(PATH, s.conn(cast.BLOCKED).path(), "blocked")


@options(node="unlisted = block")
def test_unlisted_block(s):
    s.recv(PATH, s.conn(cast.STRANGER).path(), "blocked")
    s.path()


def test_log_delivers_and_trusts_nothing(s):
    conn = s.conn(cast.LOGGED)
    s.recv(PATH, conn.path(), "unsigned", logged=True)
    forged = s.sign(PATH, conn.path(), key=s.cast.c,
                    time="2999-01-01T00:00:00Z")
    for _ in range(2):
        s.recv(PATH, forged, "bad-signature", logged=True)
    s.signed(PATH, conn.path())


def test_unsigned_teardowns_are_refused(s):
    inward, outward = s.incoming_call(), s.outgoing_call()
    for kind, objects in (
            (PATH_TEAR, inward.path_tear()), (PATH, inward.path(DELETE)),
            (RESV, outward.resv(DELETE)), (RESV_TEAR, outward.resv_tear()),
            (PATH_ERR, outward.path_err(flags=STATE_REMOVED)),
            (NOTIFY, notify(s.conn(), outward)),
            (NOTIFY, notify(s.conn()) + [inward.call_id])):
        s.recv(kind, objects, "unsigned-teardown")
    s.recv(PATH, rsvp.replace(inward.first, rsvp.admin_status(DELETE)),
           "bad-signature")
    s.recv(NOTIFY, notify(s.conn()), "hop-only")
    s.recv(NOTIFY, notify(inward)[:2], "hop-only")
    closed = s.outgoing_call()
    s.send(PATH_TEAR, closed.path_tear())
    s.recv(NOTIFY, notify(closed, s.incoming_call(cast.VERIFIED)), "hop-only")
    s.recv(PATH, inward.first, "refreshed")
    s.recv(RESV, outward.reply, "refreshed")


def test_network_teardown_accept(s):
    inward = s.incoming_call(cast.YIELDING)
    outward = s.outgoing_call(cast.YIELDING)
    s.recv(PATH, inward.path(components=64), "unsigned")
    s.recv(PATH, inward.path() + [rsvp.admin_status(DELETE)], "unsigned")
    s.recv(PATH, s.conn(cast.YIELDING).path(DELETE), "unsigned")
    s.recv(NOTIFY, notify(inward), "hop-only")
    s.recv(PATH, rsvp.replace(inward.first, rsvp.admin_status(DELETE)),
           "network-teardown", becomes=inward.path(DELETE))
    for kind, objects in (
            (PATH, inward.path(DELETE)), (PATH_TEAR, inward.path_tear()),
            (RESV_TEAR, outward.resv_tear()),
            (PATH_ERR, outward.path_err(flags=STATE_REMOVED)),
            (RESV, s.outgoing_call(cast.YIELDING).resv(DELETE))):
        s.recv(kind, objects, "network-teardown")
    s.recv(PATH, inward.first, "replayed")
    s.recv(RESV, outward.reply, "replayed")


def test_unsigned_errors_are_delivered_late(s):
    refused = s.outgoing_call(answered=False)
    up, releasing = s.outgoing_call(), s.outgoing_call()
    inward = s.incoming_call()
    s.send(PATH, releasing.path(DELETE))
    s.recv(PATH_ERR, refused.path_err(flags=STATE_REMOVED), "network-error")
    s.recv(PATH_ERR, releasing.path_err(flags=STATE_REMOVED), "network-error")
    s.recv(PATH_ERR, up.path_err(), "network-error")
    s.recv(RESV_ERR, inward.resv_err(), "network-error")
    s.recv(RESV, up.reply, "refreshed")
    s.signed(PATH, inward.path())


def test_signed_reply_overrules_an_unsigned_error(s):
    conn = s.outgoing_call(answered=False)
    signed = s.sign(RESV, conn.resv())
    s.recv(PATH_ERR, conn.path_err(flags=STATE_REMOVED), "error-overruled")
    s.recv(RESV, signed, "verified")


@options(offline=True)
def test_signed_reply_after_the_grace_period(s):
    for seconds, outcome in (1.9, "error-overruled"), (2.1, "network-error"):
        conn = s.outgoing_call(answered=False)
        s.recv(PATH_ERR, conn.path_err(), outcome)
        s.wait(seconds)
        s.signed(RESV, conn.resv())


@options(offline=True)
def test_unsigned_error_does_not_set_the_call_id(s):
    conn = s.outgoing_call(answered=False)
    s.recv(PATH_ERR, rsvp.replace(conn.path_err(), s.conn().call_id),
           "network-error")
    s.wait(3)
    s.signed(RESV, conn.resv())
