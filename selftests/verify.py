#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""unisec verify: every scenario, the sample captures, and its interface."""

import functools
import json
import re
import time

from lib import cast, certs, e2e, genl, pcap, rsvp, script, tap
from lib.rsvp import LOCAL, NEIGHBOUR

with open(genl.TOP + "/kmod/check/outcome.h") as header:
    MEANINGS = dict(re.findall(r'X\(\w+, "([\w-]+)",.*\\\n\s+"(.*)\."',
                               header.read()))
CAST = None


def setup():
    global CAST
    CAST = cast.Cast()


def verify(config, capture, *more, status=None):
    done = tap.run("unisec", "verify", "--config", config, "--local", LOCAL,
                   "--json", *more, capture, status=status)
    lines = list(map(json.loads, done.stdout.splitlines()))
    for line in lines:
        tap.equal(list(line), ["frame", "type", "verdict", "error", "reason"])
    tap.equal(done.returncode,
              int(any(line["verdict"] == "reject" for line in lines)),
              done.stderr)
    return lines


def outcomes(lines):
    return [line["error"] or line["verdict"] for line in lines]


def capture_of(steps, start=1e9):
    frames, path = [], tap.tempdir() + "/in.pcap"
    for step in steps:
        start += step.gap + 0.001
        ends = (step.neighbour, LOCAL)[::1 if step.outcome else -1]
        frames.append((start, rsvp.ethernet(rsvp.ipv4(*ends, step.message))))
    pcap.write(path, frames)
    return path


def check(config, steps):
    lines = verify(config, capture_of(steps))
    tap.equal(len(lines), len(steps))
    for frame, (line, step) in enumerate(zip(lines, steps), 1):
        what = f"{step.outcome}, {line}"
        tap.equal(line["frame"], frame)
        if not step.outcome:
            tap.equal((line["verdict"], line["error"]), ("outgoing", None))
            continue
        assert line["reason"].startswith(MEANINGS[step.outcome]), what
        tap.equal(line["error"], script.ERRORS[step.outcome], what)
        tap.equal(line["verdict"], "accept" if step.delivered else "reject")


def play(scenario):
    s = script.Script(CAST)
    scenario(s)
    check(CAST.config(getattr(scenario, "node", "")), s.steps)


def test_sample_captures():
    with open(tap.testdata("e2e", "expected.json")) as file:
        expected = json.load(file)
    assert expected
    for name, allowed in expected.items():
        got = outcomes(verify(tap.testdata("e2e", "node.conf"),
                              tap.testdata("e2e", name)))
        tap.equal(len(got), len(allowed), name)
        assert all(map(list.__contains__, allowed, got)), (name, got)


def test_no_covered_bit_can_be_changed():
    s = script.Script(CAST)
    objects = s.sign(rsvp.PATH, s.conn().path())
    for at, obj in enumerate(objects):
        if obj[2] in e2e.COVERED[rsvp.PATH] + (rsvp.PRIVATE,):
            for bit in range(8 * len(obj)):
                changed = bytearray(obj)
                changed[bit // 8] ^= 1 << bit % 8
                s.recv(rsvp.PATH, objects[:at] + [changed] + objects[at + 1:],
                       "malformed")
    s.recv(rsvp.PATH, objects, "verified")
    tap.equal([line["verdict"] for line in
               verify(CAST.config(), capture_of(s.steps))],
              ["reject"] * (len(s.steps) - 1) + ["accept"])
    assert len(s.steps) > 1500


def test_bundle_gets_a_line_for_each_message():
    s = script.Script(CAST)
    good, bad = (rsvp.message(rsvp.PATH, s.sign(rsvp.PATH, s.conn().path(),
                                                key=key))
                 for key in (CAST.a, CAST.c))
    s.raw(rsvp.bundle(bad, rsvp.hello(), good[:4] + b"\2" + good[5:], good),
          "verified")
    tap.equal([(line["frame"], line["type"], line["error"]) for line in
               verify(CAST.config(), capture_of(s.steps))],
              [(1, "Path", "INVALID_SIGNATURE"), (1, "Hello", None),
               (1, "Path", "UNSPECIFIED_ERROR"), (1, "Path", None)])


def test_bundle_wastes_few_verifications():
    s = script.Script(CAST)
    stale, good = (rsvp.message(rsvp.PATH, s.sign(rsvp.PATH, s.conn().path()))
                   for _ in range(2))
    s.raw(rsvp.bundle(good, *[stale] * 9, good), "verified")
    s.raw(stale, "replayed")
    tap.equal(outcomes(verify(CAST.config(), capture_of(s.steps))),
              ["accept"] + ["CONTENT_ERROR"] * 8 +
              ["UNSPECIFIED_ERROR", "accept", "CONTENT_ERROR"])


def test_prefixes_take_the_longest_match():
    s = script.Script(CAST)
    s.path()
    s.recv(rsvp.PATH, s.conn(cast.STRANGER).path(), "unchecked")
    s.path("wrong-name", source="192.0.2.2")
    s.recv(rsvp.PATH, s.conn("192.0.3.1").path(), "unsigned")
    check(CAST.config(peers="[peer 192.0.2.0/24]\nincoming = allow\n"
                      "[peer 192.0.2.0/25]\ncertificate = a.pem\n"), s.steps)


def test_certificates_are_judged_now_or_at_capture_time():
    s = script.Script(CAST)
    s.path(index=cast.EXPIRED)
    s.path()
    path = capture_of(s.steps, time.time() - 3 * certs.DAY.total_seconds())
    lines = verify(CAST.config(), path)
    tap.equal(outcomes(lines), ["INVALID_CERT", "accept"])
    tap.contains(lines[0]["reason"], "expired.pem: the certificate expired")
    tap.equal(outcomes(verify(CAST.config(), path, "--at-capture-time")),
              ["accept", "INVALID_CERT"])


def test_signing_key_is_not_needed():
    s = script.Script(CAST)
    s.outgoing_call()
    check(CAST.config(key="elsewhere"), s.steps)


def test_waiting_errors_are_bounded():
    s = script.Script(CAST)
    conn = s.outgoing_call(answered=False)
    for _ in range(1025):
        s.recv(rsvp.PATH_ERR, conn.path_err(), "network-error")
    tap.equal(outcomes(verify(CAST.config(), capture_of(s.steps))),
              ["outgoing"] + ["accept"] * 1024 + ["UNSPECIFIED_ERROR"])


def test_text_names_the_object():
    s = script.Script(CAST)
    s.path("not-covered", skip=[rsvp.TSPEC])
    done = tap.run("unisec", "verify", "--config", CAST.config(), "--local",
                   LOCAL, capture_of(s.steps), status=1)
    tap.equal(done.stdout.split("\n"), [
        "     1  Path      reject    SECURITY_REQUIRED: The signature leaves "
        "out something that must be signed: SENDER_TSPEC is not signed.",
        "RSVP messages: 1, rejected: 1", ""])


def test_bad_input_names_its_cause():
    config, capture = CAST.config(), capture_of([])
    for config, local, capture, cause in (
            (config, "nowhere", capture, "no IP address"),
            (config, cast.ANSAP, capture, "no IP address"),
            (config, NEIGHBOUR, config, config),
            (config + "x", NEIGHBOUR, capture, "No such file"),
            (CAST.config("colour = red"), NEIGHBOUR, capture, ".conf:6:"),
            (CAST.config(peers=f"[peer {cast.A}]\ncertificate = gone.pem"),
             NEIGHBOUR, capture, "gone.pem")):
        done = tap.run("unisec", "verify", "--config", config, "--local",
                       local, "--json", capture, status=2)
        tap.contains(done.stderr, cause)
        tap.equal(done.stdout, "")
    tap.contains(tap.run("unisec", "verify", capture, status=2).stderr,
                 "--config")


tap.main({name: functools.partial(play, scenario) for name, scenario in
          script.scenarios().items()} | globals(), setup)
