#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Whole calls between two unisig clients, across a network node."""

import json

from lib import certs, netns, node, tap

A, B = "192.0.2.1", "198.51.100.1"
CLIENT = """[node]
tna = {tna}
key = {me}.key
certificate = {me}.pem
ca = ca.pem
[peer {far}]
certificate = {other}.pem
"""


def write(path, text):
    with open(path, "w") as file:
        file.write(text)
    return path


class Site:
    def __init__(self, stypes=(certs.DSA, certs.P256), signatures="allow",
                 refresh=600000):
        folder = tap.tempdir()
        ca = certs.Authority(folder)
        self.a, self.net, self.b = (node.Guarded() for _ in range(3))
        netns.link((self.a.ns, "uni0", "10.0.1.2/24"),
                   (self.net.ns, "uni1", "10.0.1.1/24"))
        netns.link((self.b.ns, "uni0", "10.0.2.2/24"),
                   (self.net.ns, "uni2", "10.0.2.1/24"))
        ca.issue("a", [A], stypes[0])
        ca.issue("b", [B], stypes[1])
        self.a.start_agent(write(f"{folder}/a.conf", CLIENT.format(
            tna=A, me="a", far=B, other="b")))
        self.b.start_agent(write(f"{folder}/b.conf", CLIENT.format(
            tna=B, me="b", far=A, other="a")))
        self.net.apply(write(f"{folder}/net.conf", "[node]\nrole = network\n"
                             f"signatures = {signatures}\n"))

        common = "--json", "--refresh", refresh
        self.speakers = [
            self.net.ns.start("unisig", "network", *common, "--route",
                              f"{A}=10.0.1.2", "--route", f"{B}=10.0.2.2"),
            self.a.ns.start("unisig", "client", *common, "--tna", A,
                            "--network", "10.0.1.1"),
            self.b.ns.start("unisig", "client", *common, "--tna", B,
                            "--network", "10.0.2.1")]
        for speaker in self.speakers:
            speaker.wait_for("ready")

    def events(self, kind):
        lines = self.speakers[2].output().split("\n")[:-1]
        return [e for e in map(json.loads, lines) if e["event"] == kind]

    def states(self):
        return [event["state"] for event in self.events("state")]

    def connect(self):
        ups = self.states().count("up")
        self.a.ns.run("unisig", "connect", B)
        tap.wait_for(lambda: self.states().count("up") > ups, "B to be up")

    def assert_nothing_dropped(self):
        for guarded in self.a, self.net, self.b:
            tap.equal([c["counter"] for c in guarded.netlink.dump("stats-get")
                       if c["kind"] == "drop" and c["value"]], [])


def test_call_is_signed_both_ways_and_leaves_nothing_behind():
    site = Site()
    site.connect()
    for guarded, peer, role in ((site.a, B, "source"),
                                (site.b, A, "destination")):
        [call] = guarded.show("call")
        tap.equal([call[k] for k in ("peer", "role", "state", "verified",
                                     "signed")],
                  [peer, role, "up", True, True])
    tap.equal(site.a.show("call")[0]["call_id"], call["call_id"])
    tap.equal(site.b.counters()["verified"], 2, "Path and ResvConf")
    tap.equal(site.a.counters()["verified"], 1, "Resv")

    site.a.ns.run("unisig", "release", 1)
    tap.equal(site.b.counters()["verified"], 3, "and the deleting Path")
    tap.equal(site.a.counters()["verified"], 2, "and the PathErr")
    for guarded in site.a, site.b:
        tap.equal([c["state"] for c in guarded.show("call")], ["closed"])
    site.assert_nothing_dropped()
    for guarded in site.a, site.b:
        tap.wait_for(lambda: not guarded.status()["connection-count"],
                     "the closed connection to be deleted")


def test_destination_releases_with_a_signed_path_tear():
    site = Site((certs.P521, certs.P384))
    site.connect()
    site.b.ns.run("unisig", "release", 1)
    received = [event["type"] for event in site.events("message")
                if event["direction"] == "received"]
    tap.equal(received[-1], "PathTear")
    tap.equal(site.b.counters()["verified"], 3)
    site.assert_nothing_dropped()


def test_two_calls_live_on_refreshes_without_agents():
    site = Site(refresh=3000)
    site.connect()
    site.connect()
    for guarded in site.a, site.b:
        guarded.agent.kill()
        guarded.mark()
    for guarded in site.a, site.b:
        tap.wait_for(lambda: (guarded.counters() -
                              guarded.marked)["refreshed"] >= 6, "refreshes")
    assert "down" not in site.states()
    site.assert_nothing_dropped()


def test_network_strips_by_default_and_the_call_is_refused():
    site = Site(signatures="strip")
    site.a.ns.run("unisig", "connect", B, "--timeout", 1, status=1)
    tap.wait_for(lambda: site.b.counters()["unsigned"], "B's refusal")
    assert site.net.counters()["stripped"]
    tap.equal(site.events("message"), [])


tap.main(globals(), node.load_module)
