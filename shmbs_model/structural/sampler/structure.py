"""Trend, season and cycle as a state-space system whose entries are filled from a few parameters."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shmbs_model.base.compiled import Array
from shmbs_model.structural.sampler.kalman import System

# One series' parameters, in order. Two constants follow, so that fixed entries are looked up alike.
PARAMETERS = ("level_var", "slope_var", "season_var", "cycle_var", "rho", "damping")
LEVEL_VAR, SLOPE_VAR, SEASON_VAR, CYCLE_VAR, RHO, DAMPING, ONE, ZERO = range(8)
SLOTS = 8
VARIANCES = 4

COMPONENTS = ("level", "slope", "season", "cycle")
LEVEL, SLOPE, SEASON, CYCLE = range(4)


class Components(NamedTuple):
    """What one series has, and the priors of its first states."""

    moving_level: bool = True
    slope: bool = True
    season: int = 0
    period: float = 0.0
    level_start: tuple[float, float] = (0.0, 1.0)  # mean, variance
    slope_mean: tuple[float, float] = (0.0, 1.0)  # mean, variance; a variance of 0 fixes it
    season_start_var: float = 1.0

    @property
    def uses(self) -> list[bool]:
        """For each of PARAMETERS, whether it plays a part."""
        cycle = self.period > 0
        return [self.moving_level, self.slope, self.season > 1, cycle, self.slope, cycle]


class Structure(NamedTuple):
    """A System with slots: positions in the flattened series x SLOTS parameters."""

    rows: Array
    columns: Array
    entries: Array
    entry_slots: Array
    noise_slots: Array
    persistence_slots: Array  # of stationary states, which start in their long-run distribution; else -1
    start_mean: Array
    start_var: Array


class Layout(NamedTuple):
    structure: Structure
    loadings: Array  # series x states: what each series observes
    readers: Array  # COMPONENTS x series x states
    slope_means: Array  # series x states
    blocks: list[slice]  # each series' states


def lay_out(series: Sequence[Components]) -> Layout:
    links: list[tuple[int, int, float, int]] = []  # row, column, entry, slot
    states: list[tuple[int, int, float, float]] = []  # noise slot, persistence slot, start mean and variance
    parts: list[tuple[int, int, int]] = []  # component, series, state
    slope_means, blocks = [], []
    for i, has in enumerate(series):
        base, level = i * SLOTS, len(states)
        one, zero = base + ONE, base + ZERO
        states.append((base + LEVEL_VAR if has.moving_level else zero, -1, *has.level_start))
        links.append((level, level, 1.0, one))
        parts.append((LEVEL, i, level))
        if has.slope:
            # The slope is a constant state, its long-run mean, plus a deviation that decays.
            deviation, constant = level + 1, level + 2
            states += [(base + SLOPE_VAR, base + RHO, 0.0, 0.0), (zero, -1, *has.slope_mean)]
            links += [(level, deviation, 1.0, one), (level, constant, 1.0, one)]
            links += [(deviation, deviation, 1.0, base + RHO), (constant, constant, 1.0, one)]
            parts += [(SLOPE, i, deviation), (SLOPE, i, constant)]
            slope_means.append((i, constant))
        if has.season > 1:
            first = len(states)
            for k in range(has.season - 1):
                states.append((zero if k else base + SEASON_VAR, -1, 0.0, has.season_start_var))
                links.append((first, first + k, -1.0, one))
                links += [(first + k, first + k - 1, 1.0, one)] if k else []
            parts.append((SEASON, i, first))
        if has.period:
            first, angle = len(states), 2 * math.pi / has.period
            states += [(base + CYCLE_VAR, base + DAMPING, 0.0, 0.0)] * 2
            rotation = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
            links += [
                (first + a, first + b, entry, base + DAMPING) for (a, b), entry in np.ndenumerate(rotation)
            ]
            parts.append((CYCLE, i, first))
        blocks.append(slice(level, len(states)))

    rows, columns, entries, entry_slots = (np.array(field) for field in zip(*links, strict=True))
    by_state = (np.array(field) for field in zip(*states, strict=True))
    structure = Structure(rows.astype(np.uint32), columns.astype(np.uint32), entries, entry_slots, *by_state)
    readers = _ones_at(parts, (len(COMPONENTS), len(series), len(states)))
    loadings = readers[LEVEL] + readers[SEASON] + readers[CYCLE]
    return Layout(structure, loadings, readers, _ones_at(slope_means, loadings.shape), blocks)


def _ones_at(places: Sequence[tuple[int, ...]], shape: tuple[int, ...]) -> Array:
    result = np.zeros(shape)
    for place in places:
        result[place] = 1.0
    return result


def with_constants(parameters: Array) -> Array:
    """... x PARAMETERS to ... x SLOTS."""
    constants = np.broadcast_to([1.0, 0.0], (*parameters.shape[:-1], 2))
    return np.concatenate([parameters, constants], axis=-1)


def realise(structure: Structure, parameters: Array) -> System:
    """The system for flattened series x SLOTS parameters."""
    noise_var, slots = parameters[structure.noise_slots], structure.persistence_slots
    start_var = np.where(
        slots < 0, structure.start_var, noise_var / (1 - np.square(parameters[slots] * (slots >= 0)))
    )
    entries = structure.entries * parameters[structure.entry_slots]
    return System(structure.rows, structure.columns, entries, noise_var, structure.start_mean, start_var)
