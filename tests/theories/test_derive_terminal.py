"""What `derive` shows on a terminal, and what it sends down a pipe."""

import contextlib
import os
import pty
import re
import signal
import subprocess
from pathlib import Path

from support.program import command, screenmap
from theories.models import written

# It has a model that is left out, a warning, two kinetic forms, two kinds of dropped term and long formulas.
MODEL = """
K: X + g * X^2 + g^2 * X^5 - 2.1
G4: (1 + phi/5) / 2
constants: {g: [-30, 0, 0.001]}
Omega_m0: 0.3
start: {z: 10, phi: 0, phi_dot: 0.1}
"""


def on_terminal(*words):
    """The exit code, and stdout and stderr together."""
    ours, theirs = pty.openpty()
    with subprocess.Popen(command("derive", *words), stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # which is how a terminal ends
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    return process.returncode, shown.decode()


def widest(text):
    return max(map(len, text.splitlines()))


def test_a_terminal_gets_progress_and_lines_of_80_columns():
    code, shown = on_terminal(written(MODEL), "--symbolic")
    assert code == 0
    assert "model 1 of 3" in shown
    assert "left out g = -30" in shown
    assert widest(shown) <= 80
    # Progress is blanked before anything else is written.
    assert not re.search(r"model \d of 3[^\r]*\r(?!model| +\r)", shown)


def test_an_error_fits_a_terminal_too():
    code, shown = on_terminal(written("K: X + besselj(phi)"))
    assert code == 2
    assert widest(shown) <= 80 < len(shown)


def test_a_pipe_gets_no_progress_and_each_message_on_one_line():
    done = screenmap("derive", written(MODEL))
    assert [line.split()[0] for line in done.stderr.splitlines()] == ["left", "warning:"]
    assert widest(done.stdout) <= 80


def test_ctrl_c_ends_it_with_one_line():
    os.mkfifo("model.yaml")
    with subprocess.Popen(command("derive", "model.yaml"), stderr=subprocess.PIPE, text=True) as process:
        Path("model.yaml").write_text(MODEL.replace("[-30, 0, 0.001]", "{from: 0, to: 0.001, count: 2000}"))
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=120)[1] == "Stopped by Ctrl-C.\n"
    assert process.returncode == -signal.SIGINT
    assert list(Path().iterdir()) == [Path("model.yaml")]
