# SPDX-License-Identifier: GPL-2.0
"""What must be signed, and what the network may change: steps 6 and 7."""

from lib import cast, e2e, rsvp
from lib.e2e import part
from lib.rsvp import PATH, PATH_ERR, PATH_TEAR, RESV, RESV_CONF, RESV_ERR

OTHER_SUBOBJECT = rsvp.obj(7, 1, b"more")


def altered(objects, cls):
    old = rsvp.find(objects, cls)
    return rsvp.replace(objects, old[:-1] + bytes([old[-1] ^ 2]))


def each_message(s):
    inward, outward = s.incoming_call(), s.outgoing_call()
    style = rsvp.find(inward.resv(), rsvp.STYLE)
    return ((PATH, inward.path()), (RESV_CONF, inward.resv_conf()),
            (RESV_ERR, inward.resv_err()),
            (PATH_TEAR, inward.path_tear() + [style]),
            (RESV, outward.resv()), (PATH_ERR, outward.path_err()))


def test_each_object_of_section_4_7_must_be_signed(s):
    for kind, objects in each_message(s):
        for cls in e2e.COVERED[kind]:
            s.signed(kind, objects, "not-covered", skip=[cls])
        s.signed(kind, objects)


def test_each_signed_object_is_checked(s):
    for kind, objects in each_message(s):
        signed = s.sign(kind, objects)
        for cls in e2e.COVERED[kind]:
            outcome = ("content-changed" if cls in (rsvp.UNI, rsvp.ERROR_SPEC)
                       else "bad-signature")
            if cls == rsvp.UNI:
                s.recv(kind, rsvp.replace(signed, rsvp.uni(cast.A, cast.B6)),
                       outcome)
            else:
                s.recv(kind, altered(signed, cls), outcome)
            s.recv(kind, rsvp.without(signed, cls), outcome)
        s.recv(kind, signed, "verified")


def test_network_may_change_and_reorder_the_rest(s):
    objects = s.sign(PATH, s.conn().path())
    for cls in (rsvp.HOP, rsvp.TIME_VALUES, rsvp.SENDER_TEMPLATE,
                rsvp.UPSTREAM_LABEL):
        objects = altered(objects, cls)
    s.recv(PATH, objects[::-1] + [rsvp.obj(200, 1, b"more")], "verified")


def test_everything_may_be_original_or_immutable(s):
    covered = e2e.COVERED[PATH]
    for how in "originals", "immutable":
        objects = s.conn().path()
        s.signed(PATH, objects, skip=covered,
                 **{how: [o for o in objects if o[2] in covered]})


def test_original_must_be_equal(s):
    plain = s.conn().path()
    for cls in rsvp.TSPEC, rsvp.CALL_ID, rsvp.TIME_VALUES:
        old = rsvp.find(plain, cls)
        objects = s.sign(PATH, plain, skip=[cls], originals=[old])
        for new in (old[:-1] + b"\xee", rsvp.obj(cls, 9, old[4:]),
                    rsvp.obj(cls, old[3], old[4:] + bytes(4))):
            s.recv(PATH, rsvp.replace(objects, new), "content-changed")


def test_every_instance_must_be_signed(s):
    plain = s.conn().path()
    tspec = rsvp.find(plain, rsvp.TSPEC)
    second = rsvp.obj(rsvp.TSPEC, 5, bytes(12))
    objects = s.sign(PATH, plain)
    s.recv(PATH, objects + [second], "not-covered")
    s.recv(PATH, objects + [tspec], "bad-signature")
    objects = s.sign(PATH, plain, skip=[rsvp.TSPEC], originals=[tspec])
    s.recv(PATH, objects + [second], "not-covered")
    s.recv(PATH, objects + [tspec], "not-covered")
    s.recv(PATH, s.sign(PATH, plain, originals=[tspec]) + [second],
           "content-changed")
    s.signed(PATH, plain + [second])


def test_twins_are_signed_as_originals(s):
    conn = s.outgoing_call(answered=False)
    flows = [rsvp.traffic(rsvp.FLOWSPEC, n) for n in (16, 16, 4)]
    objects = s.sign(RESV, conn.resv() + flows[1:], skip=[rsvp.FLOWSPEC],
                     originals=flows)
    s.recv(RESV, objects[:-2] + [flows[2]], "content-changed")
    s.recv(RESV, objects[:-2] + [flows[2]] * 2, "content-changed")
    s.recv(RESV, objects, "verified")


def test_null_call_id_matches_any(s):
    for body in b"", bytes(4), bytes(16):
        conn = s.conn()
        objects = s.sign(PATH, rsvp.replace(conn.path(),
                                            rsvp.obj(rsvp.CALL_ID, 0, body)))
        s.recv(PATH, rsvp.without(objects, rsvp.CALL_ID), "content-changed")
        s.recv(PATH, rsvp.replace(objects, conn.call_id), "verified")


def test_only_the_names_of_generalized_uni_count(s):
    objects = s.sign(PATH, s.conn().path())
    names = rsvp.tna(1, cast.A) + rsvp.obj(5, 1, bytes(4)) + rsvp.tna(2, cast.B)
    s.recv(PATH, rsvp.replace(objects, rsvp.obj(rsvp.UNI, 1, names)),
           "verified")


def test_names_cannot_be_redirected(s):
    objects = s.sign(PATH, s.conn().path())
    for source, destination in (cast.A6, cast.B), (cast.A, cast.B6):
        s.recv(PATH, rsvp.replace(objects, rsvp.uni(source, destination)),
               "content-changed")
    s.signed(PATH, s.conn(destination=cast.C).path(), "wrong-destination")


def test_signed_path_needs_names(s):
    conn = s.incoming_call()
    s.signed(PATH, rsvp.without(conn.path(), rsvp.UNI), "not-covered")


def test_error_spec_keeps_code_and_value(s):
    objects = s.sign(PATH_ERR, s.outgoing_call().path_err(2, 1))
    for new in (rsvp.error_spec(3, 1), rsvp.error_spec(2, 257),
                rsvp.obj(rsvp.ERROR_SPEC, 1, bytes(4)),
                rsvp.obj(rsvp.ERROR_SPEC, 9, bytes(5) + b"\2\0\1")):
        s.recv(PATH_ERR, rsvp.replace(objects, new), "content-changed")
    s.recv(PATH_ERR, rsvp.replace(objects, rsvp.error_spec(
        2, 1, flags=2, node="10.9.9.9")), "verified")
    if_id = rsvp.obj(rsvp.ERROR_SPEC, 4, bytes(17) + b"\2\0\1\0\1\0\x08....")
    s.recv(PATH_ERR, rsvp.replace(objects, if_id), "refreshed")


def test_short_error_spec_is_not_read_past_its_end(s):
    after = rsvp.obj(200, 1)
    objects = s.sign(PATH_ERR, s.outgoing_call().path_err(4, 200 << 8 | 1))
    s.recv(PATH_ERR, rsvp.without(objects, rsvp.ERROR_SPEC) +
           [rsvp.obj(rsvp.ERROR_SPEC, 1, bytes(4)), after], "content-changed")


def test_objects_stated_absent(s):
    plain = rsvp.without(s.conn().path(), rsvp.ADMIN_STATUS)
    objects = s.sign(PATH, plain, extra=[
        part(e2e.NO_CLASSES, bytes([20, 21, rsvp.PRIVATE, rsvp.ADMIN_STATUS])),
        part(e2e.NO_PAIRS, bytes([200, 1, 201, 0]))])
    for added in (rsvp.admin_status(rsvp.DELETE), rsvp.obj(21, 7),
                  rsvp.obj(200, 1), rsvp.obj(201, 0)):
        s.recv(PATH, objects + [added], "content-changed")
    s.recv(PATH, e2e.insert(objects, OTHER_SUBOBJECT), "content-changed")
    s.recv(PATH, objects + [rsvp.obj(200, 2), rsvp.obj(0, 0)], "verified")


def test_admin_status_added_to_a_message_without_one(s):
    objects = s.sign(PATH, rsvp.without(s.conn().path(), rsvp.ADMIN_STATUS))
    s.recv(PATH, objects + [rsvp.admin_status(rsvp.DELETE)], "not-covered")
    s.recv(PATH, objects, "verified")


def test_private_object_is_signed_without_the_subobject(s):
    oif = e2e.carrier(OTHER_SUBOBJECT)
    for how, outcome in (("immutable", "bad-signature"),
                         ("originals", "content-changed")):
        objects = s.sign(PATH, s.conn().path() + [oif], **{how: [oif]})
        ours = rsvp.find(objects, rsvp.PRIVATE)[len(oif):]
        for subs in ((ours,), (ours, rsvp.obj(7, 1, b"less")),
                     (rsvp.obj(7, 1, b"less"), ours)):
            s.recv(PATH, rsvp.replace(objects, e2e.carrier(*subs)), outcome)
        s.recv(PATH, objects, "verified")
        s.recv(PATH, rsvp.replace(objects, e2e.carrier(ours, OTHER_SUBOBJECT)),
               "refreshed")
        s.path(**{how: [e2e.carrier()]})


def test_message_type_is_signed(s):
    conn = s.incoming_call()
    s.recv(PATH_TEAR, s.sign(PATH, conn.path()), "content-changed")


def test_refresh_has_its_content_checked(s):
    conn = s.incoming_call()
    s.recv(PATH, altered(conn.first, rsvp.TSPEC), "bad-signature")
    s.recv(PATH, rsvp.replace(conn.first, rsvp.uni(cast.A, cast.B6)),
           "content-changed")
    s.recv(PATH, conn.first + [rsvp.obj(rsvp.TSPEC, 5)], "not-covered")
    s.recv(PATH, conn.first, "refreshed")
