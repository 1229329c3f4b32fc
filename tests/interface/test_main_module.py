import subprocess
import sys

from support import EXAMPLE


def test_a_users_file_does_not_take_the_place_of_a_standard_module(tmp_path):
    (tmp_path / "random.py").write_text("raise SystemExit('this is not the random module')")
    command = [sys.executable, "-m", "minimaxlp", "solve", str(EXAMPLE)]
    assert "-56000/3" in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
