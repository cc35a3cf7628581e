# SPDX-License-Identifier: GPL-2.0
"""Modification (IA 4.6): a second LSP under one SESSION replaces the first."""

from lib import rsvp
from lib.rsvp import (DELETE, PATH, PATH_ERR, PATH_TEAR, RESV, RESV_CONF,
                      STATE_REMOVED)


def relabelled(objects, conn):
    return rsvp.replace(objects, rsvp.find(conn.path(), rsvp.SENDER_TEMPLATE))


def both(old, new):
    return new.resv(components=64) + [rsvp.find(old.resv(), rsvp.FILTER_SPEC)]


def test_modification_at_the_destination(s):
    old = s.incoming_call()
    new = old.with_lsp(2)
    path = s.signed(PATH, new.path(components=64))
    s.send(RESV, both(old, new))
    s.signed(RESV_CONF, new.resv_conf())
    s.recv(PATH, old.first, "refreshed")
    s.recv(PATH, path, "refreshed")
    deleting = s.signed(PATH, old.path(DELETE))
    s.send(PATH_ERR, old.path_err(0, 0, STATE_REMOVED))
    s.recv(PATH, deleting, "refreshed")
    s.send(RESV, new.resv(components=64))
    s.signed(RESV_CONF, new.resv_conf())
    s.recv(PATH, path, "refreshed")
    s.recv(PATH, old.first, "replayed")
    s.recv(PATH_TEAR, new.path_tear(), "unsigned-teardown")
    s.signed(PATH_TEAR, new.path_tear())
    s.recv(PATH, path, "replayed")


def test_modification_at_the_source(s):
    old = s.outgoing_call()
    new = old.with_lsp(2)
    s.send(PATH, new.path(components=64))
    s.signed(RESV, both(old, new))
    s.send(PATH, old.path(DELETE))
    s.signed(PATH_ERR, old.path_err(0, 0, STATE_REMOVED))
    reply = s.signed(RESV, new.resv(components=64))
    s.recv(RESV, reply, "refreshed")
    s.recv(PATH_ERR, new.path_err(flags=STATE_REMOVED), "unsigned-teardown")


def test_refused_modifications_leave_the_old_lsp(s):
    old = s.incoming_call()
    for lsp, flags in (2, STATE_REMOVED), (3, 0), (4, 0):
        new = old.with_lsp(lsp)
        path = s.signed(PATH, new.path(components=64))
        s.send(PATH_ERR, new.path_err(flags=flags))
        s.recv(PATH, path, "replayed" if flags else "refreshed")
        s.recv(PATH, old.first, "refreshed")

    old = s.outgoing_call()
    s.send(PATH, old.with_lsp(2).path(components=64))
    s.signed(PATH_ERR, old.with_lsp(2).path_err(flags=STATE_REMOVED))
    s.recv(RESV, old.reply, "refreshed")


def test_network_may_refuse_only_the_new_lsp(s):
    old = s.outgoing_call()
    new = old.with_lsp(2)
    s.send(PATH, new.path(components=64))
    s.recv(RESV, old.reply, "refreshed")
    for other in old, old.with_lsp(9):
        s.recv(PATH_ERR, other.path_err(flags=STATE_REMOVED),
               "unsigned-teardown")
    s.recv(PATH_ERR, new.path_err(flags=STATE_REMOVED), "network-error")


def test_ended_lsp_makes_room_first(s):
    pending = s.conn()
    path = s.signed(PATH, pending.path())
    s.signed(PATH, pending.with_lsp(2).path())
    s.signed(PATH_TEAR, pending.with_lsp(2).path_tear())
    s.signed(PATH, pending.with_lsp(3).path())
    s.recv(PATH, path, "refreshed")


def test_reserved_bytes_make_no_other_lsp(s):
    for ctype, size in (7, 4), (8, 16):
        one, two = (rsvp.obj(rsvp.SENDER_TEMPLATE, ctype,
                             bytes(size) + reserved + b"\0\1")
                    for reserved in (b"\0\0", b"\1\1"))
        path = s.signed(PATH, rsvp.replace(s.conn().path(), one))
        s.recv(PATH, rsvp.replace(path, two), "refreshed")


def test_signature_stays_with_its_lsp(s):
    old = s.incoming_call()
    new = old.with_lsp(2)
    s.recv(PATH, relabelled(old.first, new), "replayed")
    path = s.signed(PATH, new.path(components=64))
    tear = s.signed(PATH_TEAR, old.path_tear())
    s.recv(PATH_TEAR, relabelled(tear, new), "replayed")
    s.recv(PATH_TEAR, rsvp.without(tear, rsvp.SENDER_TEMPLATE), "replayed")
    s.recv(PATH_TEAR, tear, "refreshed")
    s.recv(PATH, path, "refreshed")
    s.signed(PATH, old.path())
    s.recv(PATH_TEAR, tear, "replayed")
    s.signed(PATH_TEAR, rsvp.without(old.path_tear(), rsvp.SENDER_TEMPLATE))
    s.recv(PATH, path, "replayed")
