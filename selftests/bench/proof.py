# SPDX-License-Identifier: GPL-2.0
"""What must hold of a round before its time counts."""

# File times advance once a tick, and Linux ticks at 100 Hz or more.
FILE_TIME_STEP = 0.01
CLOCK_TOLERANCE = 0.005


class Failure(Exception):
    pass


def check_path(result, count, counter):
    """Every packet took the path that raises `counter`, and no other."""
    if result["counters"] != {counter: count}:
        counted = ", ".join(f"{value} {name}" for name, value in
                            sorted(result["counters"].items()))
        raise Failure(f"all {count} packets should count as {counter}, but "
                      f"the module counted {counted or 'nothing'}")
    for key, what in (("sent", "packets left pktgen"),
                      ("fed", "packets came from the pool"),
                      ("passed", "packets passed the hook"),
                      ("connections", "connections were opened")):
        if result[key] != count:
            raise Failure(f"{result[key]} {what}, not {count}")


def check_clock(result):
    """The guest's clock kept the host's pace while pktgen ran.

    The host took each of two stamps between two readings of the guest's clock.
    """
    start, end = result["stamps"]
    host = end["host"] - start["host"]
    least = end["guest"][0] - start["guest"][1]
    most = end["guest"][1] - start["guest"][0]
    slack = FILE_TIME_STEP + CLOCK_TOLERANCE * host
    if not least - slack <= host <= most + slack:
        raise Failure(f"the guest's clock ran {least:.3f} to {most:.3f} s "
                      f"while the host's ran {host:.3f} s")
    if not 0 < result["seconds"] <= least:
        raise Failure(f"pktgen claims {result['seconds']:.3f} s of a round "
                      f"that took {least:.3f} s")
