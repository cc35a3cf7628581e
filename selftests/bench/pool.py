# SPDX-License-Identifier: GPL-2.0
"""What the module is given: a configuration, and a pool of signed packets."""

import dataclasses

from lib import certs, e2e, node, rsvp

SOURCE, DESTINATION = "192.0.2.1", "198.51.100.1"
CONFIGURATION = f"""[node]
tna = {DESTINATION}
ca = ca.pem
[peer {SOURCE}]
certificate = peer.pem
"""


@dataclasses.dataclass
class Load:
    """Each of `count` packets must raise `counter` and open a connection."""

    configuration: str
    pool: str
    count: int
    longest: int
    counter: str


def _path(number, key):
    """A call's first Path, as it arrives with the network's CALL_ID."""
    assert number <= 0xffff, "a tunnel ID has 16 bits"
    connection = rsvp.Connection(number, SOURCE, DESTINATION)
    signed = e2e.sign(rsvp.PATH, connection.path(first=True), key,
                      number / 1000)
    objects = rsvp.replace(signed, connection.call_id)
    return rsvp.ipv4(node.NEIGHBOUR, node.LOCAL,
                     rsvp.message(rsvp.PATH, objects), ident=number)


def new_paths(folder, count, spoil=None, stype=certs.DSA):
    """Paths from one peer, each for a new call and later than the last."""
    key = certs.Authority(folder).issue("peer", [SOURCE], stype)
    if spoil == "forged":
        key = certs.Key(stype)
    if spoil == "repeats":
        packets = [_path(1, key)] * count
    else:
        packets = [_path(number + 1, key) for number in range(count)]

    load = Load(f"{folder}/unisec.conf", f"{folder}/pool", count,
                max(map(len, packets)), "verified")
    with open(load.configuration, "w") as file:
        file.write(CONFIGURATION)
    with open(load.pool, "wb") as file:
        file.writelines(packets)
    return load
