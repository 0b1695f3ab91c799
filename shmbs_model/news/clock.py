"""The clock of results: the chance that a day's return is the one that meets a company's results.

Each day starts with a chance, from the rhythm of earlier results and from the news that they are due. At
its close, the news that they are out and the stir in the price say whether they came. That verdict sets
the rhythm of the quarters after it. No verdict is given without news, so prices alone start no clock.
"""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from shmbs_model.base.compiled import Array
from shmbs_model.news.counts import Counts
from shmbs_model.news.known import KnownDates
from shmbs_model.news.prices import Moves
from shmbs_model.news.series import Terms, combined, lagged, past_sum

Weights = dict[str, dict[str, float]]
BASE_RATE = 1 / 63
_EVEN_STIR = 2.5  # half way from an ordinary day's stir to that of a day of results
_MEMORY = 1150  # calendar days
# Calendar days back, and the sd of the whole weeks and of the odd days by which a company strays.
_RHYTHMS = {
    "quarter": (91, 0.9, 1.0),
    "half": (182, 0.9, 1.0),
    "three_quarters": (273, 0.9, 1.0),
    "year": (364, 0.45, 0.7),
    "long_year": (371, 0.3, 0.7),  # 52 weeks fall short of a year, so now and then a week is added
    "two_years": (735, 0.7, 1.0),
    "three_years": (1099, 0.7, 1.0),
}
_JUST_OUT = {"out_this_week": (1, 6), "out_lately": (7, 55)}
RHYTHM_TERMS = (*_RHYTHMS, *_JUST_OUT)


@dataclass(frozen=True)
class Clock:
    """days x assets. All but `results` is known before the day."""

    results: Array  # the verdict at the day's close
    memory: Array  # the same, as revised a day later
    log_odds: Array  # from the news to the close before
    terms: Terms  # that gave `log_odds`
    is_late: Array  # the chance that the company reports after the close
    is_running: Array  # whether results have been seen within a year


def run_clock(
    days: pd.DatetimeIndex,
    counts: Counts,
    moves: Moves,
    known: KnownDates,
    weights: Weights,
    given: Array | None = None,
) -> Clock:
    """`given` stands in for the verdicts, when the weights are first trained."""
    shape, numbers = moves.returns.shape, days.to_numpy().astype("M8[D]").astype(int)
    due, late_due = due_terms(counts)
    outside = combined(due, weights["due"]), combined(late_due, weights["due"])
    evidence = combined(verdict_terms(counts, moves), weights["verdict"])
    has_news = speaks_of_results(counts)
    stir = combined(moves.stir, weights["verdict"])
    names = RHYTHM_TERMS
    kernels, rhythm = _kernels(), np.zeros((len(names), *shape))
    results, memory, log_odds, is_late, running = (np.zeros(shape) for _ in range(5))
    late, seen = np.full(shape[1], 0.15), np.full(shape[1], 0.3)
    was_evening = np.where(
        counts.session["out"] > 0, counts.session["out_evening"] > 0, counts.is_announced("after_date")
    )
    for day, first in enumerate(np.searchsorted(numbers, numbers - _MEMORY + 1)):
        sums = kernels[:, numbers[day] - numbers[first:day]] @ memory[first:day]
        rhythm[:, day], running[day] = _rhythm(sums), sums[-1]
        is_late[day] = late / seen
        own = combined(dict(zip(names, rhythm[:, day], strict=True)), weights["due"])
        log_odds[day] = own + outside[0][day] + (2 * is_late[day] - 1) * outside[1][day]
        verdict = expit(weights["verdict"]["before"] * log_odds[day] + evidence[day]) * has_news[day]
        stated = known.chance(day, is_late[day], results[day - 1])
        verdict = np.where(known.is_near[day], stated, verdict)
        if (is_open := known.on_date[day] > 0).any():
            verdict[is_open] = expit(logit(stated) + stir[day] - _EVEN_STIR)[is_open]
        results[day] = memory[day] = verdict if given is None else given[day]
        evening = np.where(stated > 0, known.was_evening(day), was_evening[day])
        if day and (is_untimed := (counts.session["out_untimed"][day] > 0) & ~known.is_near[day]).any():
            # News with no hour may tell of yesterday morning. The stir says which day it was.
            earlier = expit(stir[day - 1] - stir[day]) * is_untimed
            found = expit(
                weights["verdict"]["before"] * log_odds[day - 1] + evidence[day] - stir[day] + stir[day - 1]
            )
            memory[day - 1] = np.maximum(memory[day - 1], earlier * found)
            results[day] = memory[day] = results[day] * (1 - earlier)
            seen = seen + earlier * found
        late, seen = (total * (1 - 0.25 * results[day]) for total in (late, seen))
        late, seen = late + results[day] * evening, seen + results[day]
    terms = dict(zip(names, rhythm, strict=True)) | due
    terms |= {name: value * (2 * is_late - 1) for name, value in late_due.items()}
    return Clock(results, memory, log_odds, terms, is_late, running > 0.5)


def later_terms(days: pd.DatetimeIndex, counts: Counts, clock: Clock, origin: int, horizon: int) -> Terms:
    """Of the chance of results on each of `horizon` days from `origin`, given that none came on those before.

    They use only what the forecast of day `origin` knows.
    """
    numbers, later = days.to_numpy().astype("M8[D]").astype(int), slice(origin, origin + horizon)
    first = np.searchsorted(numbers, numbers[origin] - _MEMORY)
    past = np.vstack([clock.memory[first : origin - 1], clock.results[origin - 1]])
    lags = np.minimum(numbers[later, None] - numbers[first:origin], _MEMORY - 1)
    terms = dict(zip(RHYTHM_TERMS, _rhythm(_kernels()[:, lags] @ past), strict=True))
    named = {name: known_from[later] <= origin for name, known_from in counts.announced_by_morning.items()}
    terms |= named | {
        f"{name}_if_late": named[name] * (2 * clock.is_late[origin] - 1) for name in ("on_date", "after_date")
    }
    is_before = np.sum(list(named.values()), axis=0).cumsum(axis=0) == 0
    terms |= {name: is_later[origin] & is_before for name, is_later in counts.later.items()}
    step = np.arange(horizon)[:, None]
    for name in ("due", "diary"):
        previews = capped(
            counts.session[name][max(origin - 2, 0) : origin].sum(axis=0) + counts.morning[name][origin]
        )
        for span, (low, high) in {"next": (1, 1), "soon": (2, 4)}.items():
            terms[f"{name}_{span}"] = previews * ((low <= step) & (step <= high))
    return {"constant": np.ones((1, 1)), **terms}


def due_terms(counts: Counts) -> tuple[Terms, Terms]:
    """The news that results are due, and those terms again whose sense turns on the company's hour."""
    today = np.arange(len(counts.session["all"]))[:, None]
    terms: Terms = {"constant": np.ones((1, 1))}
    for name in ("due", "diary", "mention"):
        for span, lags in {"1": (1, 1), "2": (2, 2), "week": (3, 6)}.items():
            terms[f"{name}_{span}"] = capped(past_sum(counts.session[name], *lags))
    terms |= {name: known_from <= today for name, known_from in counts.announced.items()}
    terms |= counts.later
    terms["out_1"] = capped(lagged(counts.session["out"]))
    hourly = ("due_1", "due_2", "diary_1", "mention_1", "on_date", "after_date")
    return terms, {f"{name}_if_late": terms[name] for name in hourly}


def speaks_of_results(counts: Counts) -> Array:
    """The days that can get a verdict. A feed that only looks ahead is taken at its word."""
    foretold = counts.is_announced("named") | (past_sum(counts.session["due"], 0, 2) > 0)
    return np.asarray((counts.session["out"] + counts.session["mention"] > 0) | (foretold & counts.is_deaf))


def verdict_terms(counts: Counts, moves: Moves) -> Terms:
    news = {name: capped(counts.session[name]) for name in ("out", "mention", "guidance")}
    return {
        "constant": np.ones((1, 1)),
        **news,
        "any_out": counts.session["out"] > 0,
        "deaf": counts.is_deaf,
        **moves.stir,
    }


def capped(count: Array) -> Array:
    """The tenth headline says no more than the fourth, and a busy feed no more than a thin one."""
    return np.log2(1 + np.minimum(count, 4))


@functools.cache
def _kernels() -> Array:
    """By lag in calendar days: each rhythm's chance, then how near it a lag lies, then the other windows."""
    lags, weeks = np.arange(_MEMORY), np.arange(-4, 5)[:, None]
    chances, windows = [], []
    for centre, weekly, daily in _RHYTHMS.values():
        away = lags - centre - 7 * weeks
        chance = (np.exp(-np.abs(weeks) / weekly) * np.exp(-np.abs(away) / daily)).sum(axis=0)
        chances.append(chance / chance[(lags - centre + 2) % 7 < 5].sum())
        windows.append(np.abs(lags - centre) <= 50)
    others = [(low <= lags) & (lags <= high) for low, high in (*_JUST_OUT.values(), (1, 400))]
    return np.array([*chances, *windows, *others], dtype=float)


def _rhythm(sums: Array) -> Array:
    count = len(_RHYTHMS)
    # Where no results were seen, that quarter says nothing: any day is as likely as another.
    unseen = 1 - np.minimum(sums[count : 2 * count], 1)
    ratios = np.log(sums[:count] / BASE_RATE + 0.9 * unseen + 0.1)
    return np.concatenate([ratios, np.minimum(sums[2 * count : -1], 1)])
