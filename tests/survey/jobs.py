"""Jobs that a test can watch, slow down and kill."""

import contextlib
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
from support.program import assert_same_results, read_group, screenmap

# Enough points for batches of several. The voids share branch ends, which must leave no trace in a result.
CAMPAIGN = """\
parameters:
  alpha_B: {from: 0.1, to: 1.0, count: 10}
  Gamma: {from: 0.1, to: 3.0, count: 8, scale: log}
  kappa_minus: [0, 1e4]
  M2: 1e3
  M_nl2: [0, 1e10]
  delta_c: [-0.9, -0.1, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3]
profiles: [0.5, 1, 2, 10]
"""
POINTS = 10 * 8 * 2 * 2 * 14
SMALL = "parameters: {alpha_B: [0.5, 1], delta_c: [-1, 10, 200]}\n"
RUN = ("run", "campaign.yaml", "-o", "out.h5")
PENDING, FAILED = 0, 6


def wait_until(condition, what, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.03)
    return result


def saved(path="out.h5"):
    """How many points the file holds, read as any user of h5py would."""
    if not Path(path).exists():
        return 0
    with h5py.File(path) as file:
        return np.count_nonzero(file["points/status"][()] != PENDING)


def assert_saved_points_are_right(unbroken, path="out.h5"):
    points = read_group(path)
    done = points["status"] != PENDING
    for group in ("points", "profiles"):
        expected = read_group(unbroken, group)
        for name, values in read_group(path, group).items():
            if name != "x":
                assert values[done].tobytes() == expected[name][points["point"][done]].tobytes(), name


def assert_resumes(unbroken, ranks=None):
    assert_saved_points_are_right(unbroken)
    screenmap(*RUN, ranks=ranks)
    assert_same_results("out.h5", unbroken)
    assert not list(Path().glob("out.h5.*"))


def assert_stopped_cleanly(job, before=0):
    code = job.wait()
    # MPICH's mpiexec loses the exit code of any program at random, once it has passed a signal on.
    if code == 0 and "mpiexec" in str(job.launcher.args[0]):
        code = int(Path("exit").read_text())
    assert code == 75, job.log.read_text()
    reported = re.findall(r"([\d,]+) more points? saved.*run the same command again", job.log.read_text())
    assert reported == [f"{saved() - before:,}"]
    assert saved() < len(read_group("out.h5")["status"])
    assert not Path("out.h5.lock").exists()


class Disk:
    """Switches the faults of faulty_disk.c. A slow disk keeps a job running however fast the solver is."""

    def __init__(self, library):
        self.folder = Path("faults").resolve()
        self.folder.mkdir()
        self.env = os.environ | {
            "LD_PRELOAD": str(library),
            "DISK_FAULTS": str(self.folder),
            "DISK_MICROSECONDS": "2000",
            "SCREENMAP_EXIT_FILE": str(Path("exit").resolve()),
        }

    def start(self, fault):
        (self.folder / fault).touch()

    def mend(self, fault):
        (self.folder / fault).unlink()


class Job:
    """The program running in the background, in a process session of its own."""

    def __init__(self, command, env):
        self.log = Path("job.log")
        with self.log.open("w") as log:
            self.launcher = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=env,
                start_new_session=True,
            )
        self.sessions = {self.launcher.pid}

    def processes(self):
        """Those in the job's sessions. MPICH's launcher starts a new one for each rank."""
        family = {}
        for entry in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                state, parent, _, session = (entry / "stat").read_text().rpartition(")")[2].split()[:4]
                if state not in "ZX":
                    family[int(entry.name)] = int(parent), int(session)
        while True:
            living = [process for process, (_, session) in family.items() if session in self.sessions]
            new = {session for parent, session in family.values() if parent in living} - self.sessions
            if not new:
                return living
            self.sessions |= new

    def rank(self, number):
        """The process of an MPI rank, or None if it is not running."""
        for process in self.processes():
            with contextlib.suppress(OSError):
                variables = Path(f"/proc/{process}/environ").read_bytes().split(b"\0")
                if any(f"{name}={number}".encode() in variables for name in ("PMIX_RANK", "PMI_RANK")):
                    return process
        return None

    def wait_for_message(self, text):
        wait_until(lambda: text in self.log.read_text() or self.launcher.poll() is not None, repr(text))
        assert text in self.log.read_text(), self.log.read_text()

    def wait_for_progress(self):
        before = saved()
        wait_until(lambda: saved() > before or self.launcher.poll() is not None, "points are saved")
        assert self.launcher.poll() is None, self.log.read_text()
        self.processes()

    def launcher_is_stuck(self):
        """Open MPI's mpirun can hang, after all ranks have ended, if one died while it was connecting."""
        return self.processes() == [self.launcher.pid] and "PMIX ERROR: UNREACHABLE" in self.log.read_text()

    def wait(self, seconds=180):
        """The exit code, once no process of the job is left."""
        wait_until(
            lambda: not self.processes() or self.launcher_is_stuck(), "the whole job has ended", seconds
        )
        self.kill()
        return self.launcher.wait()

    def kill(self):
        while processes := self.processes():
            for process in processes:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(process, signal.SIGKILL)
            time.sleep(0.01)
        self.launcher.wait()
