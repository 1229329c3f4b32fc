"""Ctrl-C stops a command, whichever library is running at that moment."""

import ctypes
import os
import signal
import subprocess
import sys
import time

import pytest

import minimaxlp as mm
from minimaxlp.base.work import listening
from support import needs_posix

HARD = "a**8*b**2 + b**8*c**2 + c**8*d**2 + d**8*f**2 + f**8*a**2 + 5 >= 2*a*b*c*d*f*(a + b + c - d - f)/9"


@pytest.mark.skipif(os.name != "posix", reason="it sends SIGINT")
@pytest.mark.parametrize(
    "work", [f"mm.prove({HARD!r}, time_limit=None)", "[mm.derive(loss=f'Max(Abs(e), k)*{n}') for n in range(1, 999)]"]
)
@needs_posix
def test_ctrl_c_stops_the_prover(work):
    # A shell starts its background jobs with SIGINT ignored, and their children inherit that.
    handler = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    script = f"{handler}; import minimaxlp as mm; mm.derive(penalty='l1'); print(flush=True); {work}"
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        child.stdout.readline()
        time.sleep(0.5)
        child.send_signal(signal.SIGINT)
        try:
            assert "KeyboardInterrupt" in child.communicate(timeout=20)[1]
        finally:
            child.kill()


class Interrupting:
    """Ctrl-C at the two moments at which Python does not pass it on as it is."""

    def __del__(self):
        signal.raise_signal(signal.SIGINT)

    @classmethod
    def from_param(cls, _):
        signal.raise_signal(signal.SIGINT)


def in_ctypes(*_):
    identity = ctypes.CFUNCTYPE(None, ctypes.c_int)(lambda _: None)
    identity.argtypes = [Interrupting]
    identity(0)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("swallow", [lambda *_: Interrupting() and None, in_ctypes], ids=["destructor", "ctypes"])
def test_ctrl_c_is_not_lost(example, swallow):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with listening(swallow), pytest.raises(KeyboardInterrupt):
            mm.solve(example)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
        assert mm.solve(example).status == "optimal"
    finally:
        signal.signal(signal.SIGINT, previous)
