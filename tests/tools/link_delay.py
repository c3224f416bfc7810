"""Measures the master with delay on the links to two workers that solve nothing. It needs root.

PYTHONPATH=tests .venv/bin/python tests/tools/link_delay.py
"""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from support.program import BUILD, screenmap
from survey.hosts import Hosts

WORKERS, BATCHES, POINTS = 2, 2048, 2048 * 48


def run(hosts, points, profiles):
    """The seconds that the job took, and the seconds of CPU time that its master used."""
    axis = f"{{from: 1, to: 2, count: {points}}}"
    Path("load.yaml").write_text(
        f"parameters: {{delta_c: {axis}}}\n" + ("" if profiles else "profiles: false\n")
    )
    screenmap("run", "load.yaml", "--force", "--max-time=0", expect=75)
    command = hosts.mpirun("--allow-run-as-root", BUILD / "tests/master_load", "load.yaml", "load.h5")
    start = time.monotonic()
    busy = float(subprocess.check_output(command, timeout=600))
    return time.monotonic() - start, busy


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    print("delay each way (ms), profiles, a worker's time a batch (ms), the master's CPU time a batch (ms)")
    with Hosts(1 + WORKERS) as hosts:
        for delay in (0, 0.001, 0.005):
            hosts.delay = delay
            start_up, _ = run(hosts, 2, profiles=False)
            for profiles in (False, True):
                elapsed, busy = run(hosts, POINTS, profiles)
                pace = (elapsed - start_up) * WORKERS / BATCHES
                print(
                    f"{1e3 * hosts.delay:g}, {profiles}, {1e3 * pace:.1f}, {1e3 * busy / BATCHES:.2f}",
                    flush=True,
                )
