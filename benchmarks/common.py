"""What the benchmarks share: their arguments, timing, and tables that paste into the docs."""

import argparse
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

import pandas as pd

from softinfo import DataWarning


def arguments(description, **defaults):
    """--data, and one flag for each default."""
    warnings.simplefilter("ignore", DataWarning)
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the folder of real data")
    for name, default in defaults.items():
        parser.add_argument(f"--{name}", type=type(default), default=default)
    return parser.parse_args()


def timed(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def run_measured(*command, **environment):
    """The seconds and the peak megabytes of a Python process."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, command)], stderr=subprocess.DEVNULL, env=os.environ | environment
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        raise SystemExit(f"This failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def show(title, rows, digits=3):
    table = pd.DataFrame(rows)
    cells = table.map(
        lambda value: (
            "" if pd.isna(value) else f"{value:.{digits}f}" if isinstance(value, float) else str(value)
        )
    )
    lines = [list(map(str, table.columns)), ["---"] * table.shape[1], *cells.to_numpy().tolist()]
    print(f"\n{title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)
