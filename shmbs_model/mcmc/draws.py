"""How every model's draws are labelled and thinned."""

import numpy as np

from shmbs_model.base.compiled import Array

SAMPLE = ("chain", "draw")
BOUNDS = ["lower", "upper"]


def thinned(count: int, most: int) -> Array:
    """Evenly spaced positions."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)
