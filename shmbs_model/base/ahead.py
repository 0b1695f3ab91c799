"""Compiles the samplers' kernels side by side before their first use, so that no worker repeats another's."""

import contextlib
import importlib
import inspect
import random
import threading
from pathlib import Path
from typing import Any

import numba

from shmbs_model.base.compiled import BARE_KERNELS
from softinfo.parallel import Workers, finished_tasks
from softinfo.progress import progress

_NUMBERS = {int: numba.int64, float: numba.float64, bool: numba.boolean}
_compiling = threading.Lock()


def compile_ahead(workers: Workers) -> None:
    """Compile the bare kernels that have been imported, and that are not yet on disk."""
    if not workers.scheduler and _missing():
        with progress("Compiling the sampler (only the first time)"):
            _compile_missing(workers)


def start_compiling(workers: Workers) -> None:
    """Have other processes begin on them while this one reads its inputs."""
    import loky

    def run() -> None:
        with contextlib.suppress(Exception):  # whatever fails here is tried again, and reported, at first use
            _compile_missing(workers)

    if not workers.scheduler and (workers.jobs or loky.cpu_count()) > 1 and len(_missing()) > 1:
        threading.Thread(target=run, daemon=True).start()


def signature_of(kernel: Any) -> tuple[Any, ...]:
    kinds = [argument.annotation for argument in inspect.signature(kernel.py_func).parameters.values()]
    return tuple(_NUMBERS.get(kind) or kind.__metadata__[0] for kind in kinds)


def _compile_missing(workers: Workers) -> None:
    with _compiling:
        # Started first, the longest leave no worker idle at the end.
        kernels = sorted(_missing(), key=lambda kernel: -len(kernel.py_func.__code__.co_code))
        if workers.jobs == 1:  # this may be one of several workers, and each loads what another has done
            random.Random().shuffle(kernels)
        list(finished_tasks(_compile, [(kernel.__module__, kernel.__name__) for kernel in kernels], workers))


def _compile(place: tuple[str, str]) -> None:
    kernel = getattr(importlib.import_module(place[0]), place[1])
    kernel.compile(signature_of(kernel))


def _missing() -> list[Any]:
    return [kernel for kernel in BARE_KERNELS if not kernel.signatures and not _seems_stored(kernel)]


def _seems_stored(kernel: Any) -> bool:
    """A guess, which is enough: a kernel that is overlooked compiles when it is first called."""
    source, folder = Path(kernel.py_func.__code__.co_filename), Path(kernel.stats.cache_path)
    stored = folder.glob(f"{source.stem}.{kernel.__name__}-*.nbi")
    return any(path.stat().st_mtime >= source.stat().st_mtime for path in stored)
