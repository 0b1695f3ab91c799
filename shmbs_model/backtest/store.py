"""Finished windows on disk. A window's name is a digest of all that it depends on, so none can be stale."""

import functools
import hashlib
import inspect
import json
import pickle
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from connectors.base.atomic import atomic_path
from shmbs_model.backtest.window import Done, Task, is_built_in
from shmbs_model.results.storage import current_versions


class WindowStore:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder / "windows" if folder else None
        if self._folder:
            self._folder.mkdir(parents=True, exist_ok=True)

    def read(self, task: Task) -> Done | None:
        path = self._path(task)
        try:
            return Done(**json.loads(path.read_bytes())) if path else None
        except (OSError, ValueError, TypeError):
            return None

    def write(self, task: Task, done: Done) -> None:
        if (path := self._path(task)) and not done.error:
            with atomic_path(path) as scratch:
                scratch.write_text(json.dumps(done._asdict()), encoding="utf-8")

    def _path(self, task: Task) -> Path | None:
        identity = _identity(task.model) if self._folder else None
        if not self._folder or identity is None:
            return None
        window, judged, index = task.window, task.judged, task.window.soft
        held = None if judged.held is None else judged.held.tolist()
        asked = (window.calendar, judged.whole, held, judged.horizon, judged.paths)
        digest = hashlib.sha256(repr((_own_code(), identity, window.seed, window.as_of, asked)).encode())
        # Its z-scores are rebuilt for each window, so the stored ones play no part.
        rebuilt = ["epu_z", "news_z", "d", "train_start", "train_end"] if index and not index.given else []
        soft = index.table.drop(columns=rebuilt) if index else None
        for frame in (window.train, judged.returns, soft, window.bars, window.events, window.event_dates):
            digest.update(repr(None if frame is None else (list(frame.columns), frame.attrs)).encode())
            if frame is not None:
                digest.update(pd.util.hash_pandas_object(frame).to_numpy().tobytes())
        return self._folder / f"{digest.hexdigest()[:32]}.json"


@functools.cache
def _own_code() -> str:
    digest = hashlib.sha256(repr(current_versions()).encode())
    for package in ("softinfo", "shmbs_model"):
        files = Path(str(sys.modules[package].__file__)).parent.rglob("*")
        for path in sorted(path for path in files if path.suffix in (".py", ".json", ".toml")):
            digest.update(path.read_bytes())  # shipped weights count as code
    return digest.hexdigest()


def _identity(model: Any) -> Any:
    """None for a user's model whose code cannot be read. Its windows are never reused."""
    if is_built_in(model):
        parts = [(name, _identity(v) if hasattr(v, "rules") else repr(v)) for name, v in vars(model).items()]
        return None if any(part is None for _, part in parts) else (type(model).__name__, parts)
    try:
        code = inspect.getsource(sys.modules[type(model).__module__])
        return (
            type(model).__qualname__,
            code,
            pickle.dumps(getattr(model, "__dict__", None) or model.__getstate__()),
        )
    except (OSError, TypeError, KeyError, AttributeError, pickle.PicklingError):
        return None
