# SPDX-License-Identifier: GPL-2.0
"""The results as bench.json holds them, and as a table."""

import math
import os
import re
import statistics

QUIET_SHARE = 0.95


def cpu_name():
    with open("/proc/cpuinfo") as file:
        info = dict(re.findall(r"^(.*?)\s*: (.*)$", file.read(), re.MULTILINE))
    if "model name" not in info:
        return os.uname().machine
    return "{model name} (family {cpu family}, model {model})".format_map(info)


def _side(rounds):
    rates = [one["rate"] for one in rounds]
    median = statistics.median(rates)
    return {"median": median, "spread": (max(rates) - min(rates)) / median,
            "rounds": rounds}


def row(target, ours, theirs):
    """Rounded down, so that no ratio reads as a target that it missed."""
    unisec, peer = _side(ours), _side(theirs)
    ratio = math.floor(100 * unisec["median"] / peer["median"]) / 100
    tables = all(one["tables"] for one in ours)
    return {"ratio": ratio, "target": target, "met": ratio >= target,
            "code_path": f"portable C {'with' if tables else 'without'} tables",
            "unisec": unisec, "peer": peer}


def document(rows, openssl, quick):
    first = next(iter(rows.values()))["unisec"]["rounds"][0]
    return {**{name: one["ratio"] for name, one in rows.items()},
            "quick": quick, "cpu": cpu_name(), "openssl": openssl,
            "kernel": f"User-Mode Linux {first['kernel']}",
            "host_kernel": f"Linux {os.uname().release}", "rows": rows}


def _cells(name, one):
    rates = [text for side in (one["unisec"], one["peer"])
             for text in (f"{side['median']:,.0f}", f"{side['spread']:.1%}")]
    return [name, *rates, f"{one['ratio']:.2f}",
            f"{one['target']} or more: {'met' if one['met'] else 'missed'}"]


def _notes(results):
    for name, one in results["rows"].items():
        rounds = one["unisec"]["rounds"]
        [(counter, count)] = rounds[0]["counters"].items()
        yield (f"{name}: {one['code_path']}; {len(rounds)} x {count:,} "
               f"packets, all {counter}.")
    yield "Rates are medians; spread is (fastest - slowest) / median."
    share = statistics.mean(
        one["cpu_share"] for each in results["rows"].values()
        for one in each["peer"]["rounds"])
    if share < QUIET_SHARE:
        yield (f"The core was busy: the peer had {share:.0%} of it. Measure "
               "again when it is quiet.")
    if results["quick"]:
        yield "A quick run checks the harness. Its figures mean little."


def table(results):
    lines = [["row", "unisec/s", "spread", "peer/s", "spread", "ratio",
              "target"], *(_cells(*item) for item in results["rows"].items())]
    widths = [max(map(len, column)) for column in zip(*lines)]
    return "\n".join([
        f"CPU     {results['cpu']}, one core",
        f"Kernel  {results['kernel']} on {results['host_kernel']}",
        f"Peer    {results['openssl']}, on the host", "",
        *("  ".join([name.ljust(widths[0]), *map(str.rjust, numbers,
                                                 widths[1:]), target])
          for name, *numbers, target in lines), "", *_notes(results)])
