"""The user's cache folder."""

import os
from pathlib import Path

import platformdirs

from connectors.base.atomic import atomic_path
from connectors.base.errors import InputError


def cache_dir(part: str) -> Path:
    """A folder inside the cache. It may not exist yet."""
    root = os.environ.get("SOFTINFO_CACHE") or platformdirs.user_cache_dir("softinfo")
    return Path(root).expanduser() / part


def store(path: Path, content: bytes) -> bool:
    """Keep `content` if the cache can be written to. Work goes on without it."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_path(path) as scratch:
            scratch.write_bytes(content)
    except (OSError, InputError):
        return False
    return True
