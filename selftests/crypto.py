#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The module's verifiers, reached by name through the kernel crypto API."""

import errno
import functools
import hashlib
import os

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import dsa, ec, utils

from lib import tap

CURVES = {"p256": (ec.SECP256R1, hashes.SHA256),
          "p384": (ec.SECP384R1, hashes.SHA384),
          "p521": (ec.SECP521R1, hashes.SHA512)}
NAMES = {"dsa": "dsa", **{curve: f"ecdsa-raw-{curve}" for curve in CURVES}}
DSA_WIDTHS = (128, 20, 128, 128)


class Transform:
    """One transform in the test module. Its methods return an errno or 0."""

    def __init__(self, name):
        self.device = open("/dev/unisec_sigtest", "wb", buffering=0)
        tap.defer(self.device.close)
        tap.equal(self._command(b"a" + name.encode()), 0, name)

    def _command(self, data):
        try:
            self.device.write(data)
        except OSError as error:
            return error.errno
        return 0

    def set_key(self, material):
        return self._command(b"k" + material)

    def verify(self, signature, digest, softirq=False):
        return self._command((b"s" if softirq else b"v") +
                             bytes([len(signature)]) + signature + digest)


def pack(numbers, widths):
    return b"".join(n.to_bytes(w, "big") for n, w in zip(numbers, widths))


def flip(data, index):
    changed = bytearray(data)
    changed[index] ^= 1
    return bytes(changed)


@functools.cache
def dsa_parameters():
    return dsa.generate_parameters(1024)


class Signer:
    """A new key of OpenSSL's."""

    def __init__(self, suite):
        self.suite = suite
        if suite == "dsa":
            self.key = dsa_parameters().generate_private_key()
            self.hash, self.width = hashes.SHA1, 20
            public = self.key.public_key().public_numbers()
            group = public.parameter_numbers
            self.material = pack((group.p, group.q, group.g, public.y),
                                 DSA_WIDTHS)
        else:
            curve, self.hash = CURVES[suite]
            self.key = ec.generate_private_key(curve())
            self.width = (curve.key_size + 7) // 8
            public = self.key.public_key().public_numbers()
            self.material = pack((public.x, public.y), [self.width] * 2)

    def sign(self, hash_type=None):
        """Return a signature and the random digest that it signs."""
        hash_type = hash_type or self.hash
        digest = os.urandom(hash_type.digest_size)
        method = utils.Prehashed(hash_type())
        if self.suite != "dsa":
            method = ec.ECDSA(method)
        halves = utils.decode_dss_signature(self.key.sign(digest, method))
        return pack(halves, [self.width] * 2), digest


def keyed(name, signer):
    transform = Transform(name)
    tap.equal(transform.set_key(signer.material), 0, name)
    return transform


def registered():
    """Our drivers in /proc/crypto, each with its fields."""
    with open("/proc/crypto") as file:
        blocks = file.read().strip().split("\n\n")
    entries = [dict(map(str.strip, line.split(":", 1))
                    for line in block.splitlines())
               for block in blocks if "unisec" in block]
    return {entry["driver"]: entry for entry in entries}


def nist_cases():
    """Yield the hash and the fields of each 1024/160 case."""
    section, fields = "", {}
    with open(tap.testdata("vectors", "dsa_SigVer.rsp")) as file:
        for line in file:
            if line.startswith("["):
                section = line.strip("[]\n")
            elif "L=1024, N=160" in section and " = " in line:
                name, value = line.strip().split(" = ")
                fields[name] = value
                if name == "Result":
                    yield "sha" + section.rpartition("-")[2], fields


def run_nist(driver, softirq):
    transform = Transform(driver)
    verdicts = []
    for hash_name, case in nist_cases():
        material = pack((int(case[n], 16) for n in "PQGY"), DSA_WIDTHS)
        signature = pack((int(case[n], 16) for n in "RS"), (20, 20))
        digest = hashlib.new(hash_name, bytes.fromhex(case["Msg"])).digest()
        error = (transform.set_key(material) or
                 transform.verify(signature, digest, softirq))
        allowed = {0} if case["Result"] == "P" else {errno.EKEYREJECTED}
        if "Y changed" in case["Result"]:
            allowed.add(errno.EINVAL)
        assert error in allowed, f"errno {error} for {case}"
        verdicts.append(not error)
    tap.equal((len(verdicts), sum(verdicts)), (75, 35), "cases, valid cases")


def check_signature(transform, signer, softirq):
    signature, digest = signer.sign()
    case = " ".join(x.hex() for x in (signer.material, signature, digest))
    tap.equal(transform.verify(signature, digest, softirq), 0, case)
    for forged in ((flip(signature, signer.width - 1), digest),
                   (flip(signature, -1), digest),
                   (bytes(len(signature)), digest),
                   (signature, flip(digest, 0))):
        tap.equal(transform.verify(*forged, softirq), errno.EKEYREJECTED, case)


def test_drivers_are_registered():
    drivers = registered()
    tap.equal(len(drivers), 2 * len(NAMES))
    for suite, name in NAMES.items():
        plain = drivers[f"{suite}-unisec"]
        tables = drivers[f"{suite}-unisec-tables"]
        tap.equal((plain["name"], tables["name"]), (name, name))
        assert int(plain["priority"]) > int(tables["priority"])


def test_nist_dsa():
    run_nist("dsa", softirq=False)


def test_nist_dsa_with_tables_in_softirq():
    run_nist("dsa-unisec-tables", softirq=True)


def test_openssl_signatures():
    for suite, name in NAMES.items():
        signer = Signer(suite)
        for driver in (name, f"{suite}-unisec-tables"):
            transform = keyed(driver, signer)
            for softirq in (False, True):
                check_signature(transform, signer, softirq)


def test_digests_of_other_hashes():
    for suite, name in NAMES.items():
        signer = Signer(suite)
        transform = keyed(name, signer)
        for hash_type in (hashes.SHA1, hashes.SHA224, hashes.SHA512):
            tap.equal(transform.verify(*signer.sign(hash_type)), 0,
                      f"{name} with {hash_type.name}")


def test_wrong_lengths():
    for suite, name in NAMES.items():
        signer = Signer(suite)
        transform = keyed(name, signer)
        signature, digest = signer.sign()
        for wrong in ((signature[:-1], digest), (signature + b"\0", digest),
                      (b"", b""), (signature, digest[:19]),
                      (signature, digest.ljust(65)),
                      (signature, digest.ljust(800))):
            tap.equal(transform.verify(*wrong), errno.EINVAL, name)


def test_a_refused_key_leaves_none():
    for suite, name in NAMES.items():
        signer = Signer(suite)
        good, signed = signer.material, signer.sign()
        transform = Transform(name)
        tap.equal(transform.verify(*signed), errno.ENOKEY, name)
        for bad in (good[:-1], good + b"\0", flip(good, -1)):
            tap.equal(transform.set_key(good), 0, name)
            tap.equal(transform.set_key(bad), errno.EINVAL, name)
            tap.equal(transform.verify(*signed), errno.ENOKEY, name)


def test_a_transform_pins_the_module():
    transform = Transform("dsa")
    assert tap.run("rmmod", "unisec", status=None).returncode != 0
    transform.device.close()
    tap.run("rmmod", "unisec")
    tap.defer(tap.run, "modprobe", "unisec")
    tap.equal(registered(), {})


def setup():
    if os.geteuid() != 0:
        raise tap.Skip("needs root")
    for module in ("unisec", "unisec_sigtest"):
        if tap.run("sh", "-c", f"modinfo {module}", status=None).returncode:
            raise tap.Skip(f"needs the module {module}")
    fips = "/proc/sys/crypto/fips_enabled"
    if os.path.exists(fips) and tap.run("cat", fips).stdout.strip() == "1":
        raise tap.Skip("nothing is registered in FIPS mode")
    tap.run("modprobe", "-a", "unisec", "unisec_sigtest")
    tap.defer(tap.run, "rmmod", "unisec_sigtest")


if __name__ == "__main__":
    tap.main(globals(), setup)
