#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The guest's side of one round. It reports in JSON, and the host judges.

usage: guest.py CONFIGURATION POOL COUNT LONGEST FOLDER
"""

import json
import os
import re
import struct
import sys
import time

sys.path.append(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))

from lib import netns, node, tap  # noqa: E402

DEVICE = "uni0"
MAC = netns.mac_of(node.LOCAL).hex(":")
ETHERNET_HEADER = 14


def pktgen(name, *commands):
    for command in commands:
        with open(f"/proc/net/pktgen/{name}", "w") as file:
            file.write(command + "\n")


def set_up_pktgen(count, longest):
    """Every packet gets an skb of its own, as from a driver."""
    pktgen("kpktgend_0", f"add_device {DEVICE}")
    pktgen(DEVICE, "xmit_mode netif_receive", "flag !SHARED",
           "flag NO_TIMESTAMP", f"count {count}", "delay 0",
           f"pkt_size {ETHERNET_HEADER + longest}", f"dst {node.LOCAL}",
           f"dst_mac {MAC}")


def pktgen_result():
    with open(f"/proc/net/pktgen/{DEVICE}") as file:
        text = file.read()
    found = re.search(r"Result: OK: (\d+)\(.*\) usec, (\d+) ", text)
    assert found, f"pktgen did not finish:\n{text}"
    return int(found[1]) / 1e6, int(found[2])


def stamp(path):
    """Have the host date a folder, and give our time before and after."""
    before = time.monotonic()
    os.mkdir(path)
    return {"path": path, "guest": [before, time.monotonic()]}


def send_pool(guarded, configuration, pool, folder):
    """Send it once, to a module that knows no call and no timestamp."""
    guarded.netlink.do("config-del")
    guarded.apply(configuration)
    guarded.mark()
    known = guarded.status()["connection-count"]
    os.mkdir(folder)
    with open("/dev/unisec_bench", "r+b", buffering=0) as feed:
        feed.write(pool)
        start = stamp(f"{folder}/start")
        pktgen("pgctrl", "start")
        end = stamp(f"{folder}/end")
        fed, passed = struct.unpack("QQ", feed.read(16))
    seconds, sent = pktgen_result()
    return {
        "seconds": seconds, "stamps": [start, end],
        "sent": sent, "fed": fed, "passed": passed,
        "counters": guarded.counters() - guarded.marked,
        "connections": guarded.status()["connection-count"] - known,
        "tables": all(key["table-bytes"]
                      for key in guarded.netlink.dump("key-get")),
        "kernel": os.uname().release,
    }


def main(configuration, pool_path, count, longest, folder):
    with open(pool_path, "rb") as file:
        pool = file.read()
    tap.run("modprobe", "-a", "unisec", "unisec_bench", "dummy", "pktgen")
    guarded = node.Guarded()
    guarded.ns.ip(f"link add name {DEVICE} address {MAC} up type dummy")
    with guarded.ns.enter():
        set_up_pktgen(int(count), int(longest))
        # The host maps a page of the guest's memory when it is first touched,
        # a cost that no real kernel has.
        send_pool(guarded, configuration, pool, f"{folder}/warm-up")
        print(json.dumps(send_pool(guarded, configuration, pool,
                                   f"{folder}/timed")))


main(*sys.argv[1:])
