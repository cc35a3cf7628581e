#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The benchmark's proofs and output, never its speed. Runs on the host."""

import copy
import json
import os
import statistics
import sys

HERE = os.path.dirname(os.path.abspath(__file__))
sys.path.append(os.path.dirname(HERE))

import measure  # noqa: E402
import proof  # noqa: E402
import report  # noqa: E402
from lib import tap  # noqa: E402

ROW, PACKETS = "dsa_vs_openssl", 500
GOOD = {
    "sent": 9, "fed": 9, "passed": 9, "connections": 9, "tables": True,
    "counters": {"verified": 9}, "seconds": 1.9, "kernel": "7.0",
    "stamps": [{"guest": [5.0, 5.001], "host": 100.0},
               {"guest": [7.0, 7.001], "host": 102.0}],
}


def setup():
    if os.path.isdir("/run/vm/control"):
        raise tap.Skip("it boots guests of its own; run it on the host")
    measure.build()


def quick(*options, status=0):
    """Its output file starts out as an earlier run's."""
    path = tap.tempdir() + "/bench.json"
    with open(path, "w") as file:
        json.dump({ROW: 99}, file)
    return path, tap.run(HERE + "/run", "--quick", "--no-build", "--output",
                         path, *options, status=status, timeout=600)


def refusal(check, *arguments):
    try:
        check(*arguments)
    except proof.Failure as failure:
        return str(failure)
    raise AssertionError(f"{check.__name__} accepted {arguments}")


def test_quick_run_proves_each_round_and_writes_the_ratio():
    path, done = quick()
    with open(path) as file:
        results = json.load(file)
    tap.equal(set(results), {ROW, "quick", "cpu", "kernel", "host_kernel",
                             "openssl", "rows"})
    tap.equal(results["quick"], True)
    row = results["rows"][ROW]
    ours, theirs = row["unisec"], row["peer"]
    for side in ours, theirs:
        tap.equal(len(side["rounds"]), 2)
        tap.equal(side["median"],
                  statistics.median(one["rate"] for one in side["rounds"]))
    for one in ours["rounds"]:
        tap.equal(one["counters"], {"verified": PACKETS})
        tap.equal([one[k] for k in ("sent", "fed", "passed", "connections")],
                  [PACKETS] * 4)
        tap.equal(one["rate"], PACKETS / one["seconds"])

    tap.equal(type(results[ROW]), float)
    assert abs(ours["median"] / theirs["median"] - results[ROW]) <= 0.01
    tap.equal(row["met"], results[ROW] >= 2)
    for text in (results["cpu"], results["kernel"], results["openssl"],
                 "portable C with tables", f"{ours['median']:,.0f}",
                 f"{theirs['median']:,.0f}", f"{results[ROW]:.2f}",
                 "2 or more: " + ("met" if row["met"] else "missed")):
        tap.contains(done.stdout, text)


def test_pool_of_repeats_fails_and_leaves_no_figure():
    path, done = quick("--spoil", "repeats", status=1)
    tap.contains(done.stderr, f"counted {PACKETS - 1} refreshed, 1 verified")
    tap.equal([done.stdout, os.path.exists(path)], ["", False])


def test_forged_pool_fails_and_leaves_no_figure():
    path, done = quick("--spoil", "forged", status=1)
    tap.contains(done.stderr, f"counted {PACKETS} bad-signature")
    tap.equal([done.stdout, os.path.exists(path)], ["", False])


def test_one_packet_astray_fails_the_proof():
    proof.check_path(GOOD, 9, "verified")
    for counters in {}, {"verified": 8}, {"verified": 9, "stripped": 1}:
        refusal(proof.check_path, dict(GOOD, counters=counters), 9, "verified")
    for key in "sent", "fed", "passed", "connections":
        for count in 8, 10:
            refusal(proof.check_path, {**GOOD, key: count}, 9, "verified")


def test_wrong_clock_fails_the_proof():
    proof.check_clock(GOOD)
    for drift in -0.04, 0.04:
        result = copy.deepcopy(GOOD)
        result["stamps"][1]["host"] += drift
        tap.contains(refusal(proof.check_clock, result), "the guest's clock")
    for seconds in 0, 2.1:
        tap.contains(refusal(proof.check_clock, dict(GOOD, seconds=seconds)),
                     "pktgen claims")


def test_narrow_miss_is_reported_as_missed():
    for rate, text in ((1999, "1.99  2 or more: missed"),
                       (2000, "2.00  2 or more: met")):
        row = report.row(2, [dict(GOOD, rate=rate)],
                         [{"rate": 1000, "cpu_share": 1}])
        tap.contains(report.table(report.document({ROW: row}, "", False)), text)


tap.main(globals(), setup)
