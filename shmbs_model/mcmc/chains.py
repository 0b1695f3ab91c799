"""Several chains of any model, each with its own stream of random numbers."""

import dataclasses
import functools
import secrets
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from shmbs_model.base.ahead import compile_ahead
from shmbs_model.base.settings import SamplerSettings, SimulationSettings
from softinfo.parallel import Workers, map_tasks
from softinfo.progress import tracked

Result = TypeVar("Result")
Seedable = TypeVar("Seedable", SamplerSettings, SimulationSettings)
Runner = Callable[[np.random.Generator, int, int], Result]  # generator, draws, burn


def seeded(settings: Seedable) -> Seedable:
    """Settings that have a seed, so that every result can be repeated."""
    return settings if settings.seed is not None else dataclasses.replace(settings, seed=secrets.randbits(31))


def run_chains(run: Runner[Result], settings: SamplerSettings, workers: Workers) -> list[Result]:
    compile_ahead(workers)
    seeds = np.random.SeedSequence(settings.seed).spawn(settings.chains)
    results = map_tasks(functools.partial(_run_one, run, settings), seeds, workers)
    return list(tracked(results, "Sampling chains", settings.chains))


def _run_one(run: Runner[Result], settings: SamplerSettings, seed: np.random.SeedSequence) -> Result:
    return run(np.random.Generator(np.random.SFC64(seed)), settings.draws, settings.burn)
