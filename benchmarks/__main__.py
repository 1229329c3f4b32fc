"""Run the parts named, or all of them, each in a process of its own."""

import os
import platform
import subprocess
import sys

PARTS = (
    "solve",
    "stalls",
    "scaling",
    "parameters",
    "analysis",
    "plans",
    "smooth",
    "losses",
    "kernels",
    "sweeps",
    "regions",
    "policies",
    "intervals",
    "optimality",
    "uncertainty",
    "waiting",
    "reports",
    "proofs",
)

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"there is no part {min(unknown)}; choose from {', '.join(PARTS)}")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}", flush=True)
sys.exit(max(subprocess.call([sys.executable, "-m", f"benchmarks.{part}"]) for part in sys.argv[1:] or PARTS))
