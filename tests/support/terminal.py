"""The program as it looks on a terminal."""

import contextlib
import os
import pty
import subprocess

from support.program import command


def shown(*words, ranks=None):
    """The lines that a command leaves on a terminal, and those that it writes over. All of them must fit."""
    screen, device = pty.openpty()
    output = b""
    with subprocess.Popen(
        command(*words, ranks=ranks), stdin=subprocess.DEVNULL, stdout=device, stderr=device
    ):
        os.close(device)
        with contextlib.suppress(OSError):  # the end of the output
            while chunk := os.read(screen, 1 << 16):
                output += chunk
    os.close(screen)
    lines = output.decode().replace("\x1b[K", "").splitlines()
    assert lines
    assert [line for line in lines if len(line) > 80] == []
    return lines
