# SPDX-License-Identifier: GPL-2.0
"""One round of each contestant. Each gives a dict with a `rate` per second."""

import json
import os
import re
import subprocess
import tempfile

import proof

HERE = os.path.dirname(os.path.abspath(__file__))
UML = [os.path.dirname(HERE) + "/vm/run", "--kernel", "uml", "--cpus", "1"]


def output_of(*argv, **options):
    done = subprocess.run([str(word) for word in argv], text=True,
                          stdout=subprocess.PIPE, **options)
    if done.returncode:
        raise proof.Failure(f"{argv[0]} exited with {done.returncode}")
    return done.stdout


def build():
    output_of(*UML, "--", "true")


def module(load):
    """In a guest of its own, so that none is running during other rounds."""
    with tempfile.TemporaryDirectory(dir=os.path.dirname(load.pool)) as folder:
        result = json.loads(output_of(
            *UML, "--no-build", "--timeout", 300, "--", HERE + "/guest.py",
            load.configuration, load.pool, load.count, load.longest, folder))
        for stamp in result["stamps"]:
            stamp["host"] = os.stat(stamp.pop("path")).st_ctime
    proof.check_path(result, load.count, load.counter)
    proof.check_clock(result)
    return dict(result, rate=load.count / result["seconds"])


def openssl_verify(algorithm, seconds):
    """OpenSSL divides by its CPU time, so waiting for the core is free."""
    # OPENSSL_ia32cap and its like can switch its fast code off.
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith("OPENSSL_")}
    text = output_of("openssl", "speed", "-mr", "-seconds", seconds, algorithm,
                     stderr=subprocess.STDOUT, env=environment)
    found = re.search(r"^\+DTP:\d+:verify:.*\n\+R\d+:(\d+):\d+:([\d.]+)$", text,
                      re.MULTILINE)
    if not found or not int(found[1]) or not float(found[2]):
        raise proof.Failure(f"openssl speed gave no verify rate:\n{text}")
    count, used = int(found[1]), float(found[2])
    return {"rate": count / used, "count": count, "seconds": used,
            "cpu_share": used / seconds}
