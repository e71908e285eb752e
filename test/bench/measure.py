"""Times a process or a Python function. Each figure is the best of a few runs."""

import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

PROGRAMS = Path(__file__).resolve().parent / "programs"


@dataclass
class Usage:
    seconds: float
    megabytes: float


def seconds_of(work, runs=5, patience=8):
    times = []
    while len(times) < runs and sum(times) < patience:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def usage_of(command, runs=5):
    """GNU time gives the peak, since a direct child's would include this process's own memory."""
    with tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        subprocess.run(
            ["time", "-f%M", "-o", peak.name, *command], check=True, stdout=subprocess.DEVNULL
        )
        seconds = time.perf_counter() - start
        megabytes = int(peak.read()) / 1024
    if seconds < 3:
        again = seconds_of(lambda: subprocess.run(command, stdout=subprocess.DEVNULL), runs, 3)
        seconds = min(seconds, again)
    return Usage(seconds, megabytes)
