"""Long work on the command line shows its progress, and stops at the time limit or at Ctrl-C."""

import os
import random
import signal
import subprocess
import sys

import pytest

import minimaxlp as mm
from support import needs_posix


@pytest.fixture(scope="module")
def slow_command(tmp_path_factory):
    """A sensitivity analysis of a dense model, which takes minutes."""
    numbers, path = random.Random(0), tmp_path_factory.mktemp("slow") / "dense.lp"
    matrix = [[numbers.randint(1, 10**15) for _ in range(250)] for _ in range(250)]
    mm.Model.from_arrays([1] * 250, A_eq=matrix, b_eq=[1] * 250, bounds=(None, None)).write(path)
    return [sys.executable, "-m", "minimaxlp", "sensitivity", path, "-o", path.with_name("out.txt")]


def test_the_time_limit_stops_and_leaves_no_file(slow_command):
    finished = subprocess.run([*slow_command, "--time-limit", "1"], capture_output=True, text=True, timeout=60)
    assert (finished.returncode, finished.stderr.count("\n")) == (3, 1)
    assert len(list(slow_command[-1].parent.iterdir())) == 1


@needs_posix
def test_progress_shows_on_a_terminal_and_ctrl_c_stops(slow_command):
    screen, terminal = os.openpty()
    default_handler = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(
        slow_command, stderr=terminal, env=os.environ | {"TERM": "xterm", "PYTHONUTF8": "1"}, **default_handler
    ) as process:
        os.close(terminal)
        shown = b""
        while "━".encode() not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
    os.close(screen)
    assert len(list(slow_command[-1].parent.iterdir())) == 1
