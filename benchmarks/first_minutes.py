"""`make demo` in a fresh clone, against a bare `pip install .` of the first release. No cache is used."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import show, timed

ROOT, FIRST_RELEASE = Path(__file__).parents[1], "5bf436c"


def seconds(commit, command):
    folder = Path(tempfile.mkdtemp())
    subprocess.run(
        f"git clone -q {ROOT} clone && git -C clone checkout -q {commit}", shell=True, cwd=folder, check=True
    )
    caches = {name: str(folder / name) for name in ("PIP_CACHE_DIR", "UV_CACHE_DIR", "SOFTINFO_CACHE")}
    return timed(
        lambda: subprocess.run(
            command,
            shell=True,
            cwd=folder / "clone",
            env=os.environ | caches,
            check=True,
            capture_output=True,
        )
    )[0]


if __name__ == "__main__":
    python = Path(sys.base_prefix) / "bin" / "python3"
    demo = seconds("HEAD", f"make demo PYTHON={python}")
    print(f"make demo took {demo:.0f} s", flush=True)
    bare = seconds(FIRST_RELEASE, f"{python} -m venv .venv && .venv/bin/pip install .")
    show(
        "Seconds",
        [{"make demo": demo, "pip install of the first release": bare, "ratio": demo / bare}],
        digits=2,
    )
