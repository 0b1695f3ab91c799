"""The shipped weights, and how far a user's own data may move them."""

import functools
import json
import os
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from connectors.base.errors import InputError
from shmbs_model.news.clock import Weights
from shmbs_model.news.mixture import Gaussian
from shmbs_model.news.series import Terms

PRICES, CLOSE = "prices", "close"
MORNINGS = {"morning_30": 30, "morning_120": 120, "morning_330": 330}  # minutes before the open
_SDS = {
    "scale": 0.012,
    "tail": 0.1,
    "skew": 0.008,
    "mean": 0.003,
    "surprise_chance": 0.1,
    "surprise": 0.04,
    "jump_tail": 0.15,
    "results_chance": 0.15,
    "results": 0.04,
}
_TRUST_SD = 0.5  # of one factor on what news adds. At -1 the feed says nothing.


@dataclass(frozen=True)
class Prior:
    """`seen` holds the first and last day, and the companies, that the weights were fitted to."""

    seen: dict[str, Any]
    clock: Weights
    weights: dict[str, Weights]  # for prices alone, and for each time at which news is cut off
    decay: Weights

    def distribution(self, name: str, terms: dict[str, Terms]) -> Gaussian:
        names = [(part, term) for part in terms for term in terms[part]]
        mean = np.array([self.weights[name][part][term] for part, term in names])
        covariance = np.diag([_SDS[part] ** 2 for part, _ in names])
        # Two ways in which a feed may be worth less than the prior's: on when results come, and on all else.
        plain = np.array([self.weights[PRICES].get(part, {}).get(term, 0.0) for part, term in names])
        parts, is_constant = (
            np.array([part for part, _ in names]),
            np.array([term == "constant" for _, term in names]),
        )
        is_chance = parts == "results_chance"
        added = np.where((parts == "results") | (is_chance & is_constant), 0.0, mean - plain)
        for direction in (added * is_chance, added * ~is_chance):
            covariance += np.outer(direction, direction) * _TRUST_SD**2
        return Gaussian(names, mean, covariance)


def weights_name(minutes_before_open: float | None) -> str:
    """An earlier hour's weights are the safe ones: they read less into news that has not come."""
    if minutes_before_open is None:
        return CLOSE
    return next((name for name, lead in MORNINGS.items() if minutes_before_open <= lead), list(MORNINGS)[-1])


def load_prior(source: Prior | str | os.PathLike[str] | None) -> Prior:
    if source is None or isinstance(source, Prior):
        return source or _shipped()
    try:
        return Prior(**json.loads(Path(source).read_bytes()))
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"{source} holds no prior weights ({error}). benchmarks/news_prior.py writes them."
        ) from None


@functools.cache
def _shipped() -> Prior:
    return Prior(**json.loads(resources.files(__package__).joinpath("prior.json").read_bytes()))
