"""The terms of each part of a day's distribution, with news and without."""

import numpy as np

from shmbs_model.base.compiled import Array
from shmbs_model.news.clock import BASE_RATE, Clock, capped
from shmbs_model.news.counts import OTHER_KINDS, Counts
from shmbs_model.news.prices import Moves
from shmbs_model.news.series import Terms, lagged, past_mean, past_sum

ONE = np.ones((1, 1))
_OTHER_PARTS = ("tail", "skew", "mean", "surprise_chance", "surprise", "jump_tail")
_USUAL_JUMP = 3.0  # a day of results, in usual sds
_PRIOR_JUMPS = 3.0  # what that figure is worth, in quarters


def terms_of_prices(scale: Terms) -> dict[str, Terms]:
    return {"scale": scale, **{part: {"constant": ONE} for part in _OTHER_PARTS}}


def terms_with_news(
    usual: Array, prices: Terms, moves: Moves, counts: Counts, clock: Clock, by_morning: bool
) -> dict[str, Terms]:
    morning = _stories(counts.morning, "morning") if by_morning else {}
    after = {
        f"results_{lags[1]}": past_sum(clock.results, *lags) for lags in ((1, 1), (2, 3), (4, 10), (11, 30))
    }
    size = np.nan_to_num(np.abs(moves.returns) / np.exp(usual))
    after["results_size"] = lagged(clock.results * np.log(0.5 + size))
    yesterday = {name: lagged(value) for name, value in _stories(counts.session, "yesterday").items()}
    scale = prices | after | yesterday | morning

    chance = {"constant": ONE, "clock": clock.log_odds - np.log(BASE_RATE)}
    chance |= {
        name: clock.terms[name] for name in ("sure", "named", "due_1", "due_2", "diary_1", "out_lately")
    }
    jump = {"constant": ONE, "past_jumps": _past_jumps(clock.results, size)}
    jump |= {name: prices[name] for name in ("size_8", "size_32")}
    dated = {"dated_event": counts.other_announced <= np.arange(len(usual))[:, None]}
    surprise_chance, surprise = {"constant": ONE} | dated | morning, {"constant": ONE}
    if by_morning:
        chance |= _morning_results(counts, clock) | {"morning_surprise": morning["morning_surprise"]}
        surprise |= {name: morning[name] for name in ("morning_move", "morning_big_move")}
        jump |= {name: morning[name] for name in ("morning_surprise", "morning_move", "morning_big_move")}
    return terms_of_prices(scale) | {
        "surprise_chance": surprise_chance,
        "surprise": surprise,
        "results_chance": chance,
        "results": jump,
    }


def _stories(counts: Terms, when: str) -> Terms:
    """More news than usual adds risk. Less takes none away, since a feed may only be silent."""

    def surprise(count: Array) -> Array:
        usual = past_mean(count, 30, 5)
        return np.nan_to_num(np.log((count + 1) / (usual + 1))).clip(0, 3) * (past_sum(count, 1, 30) > 0)

    terms = {"surprise": surprise(counts["about"]), "tagged": surprise(counts["all"])}
    terms |= {kind: capped(counts[kind]) for kind in OTHER_KINDS}
    move = np.minimum(counts["move"], 0.3)
    terms |= {"move": np.log1p(move / 0.02), "big_move": np.log(np.maximum(move / 0.04, 1))}
    return {f"{when}_{name}": value for name, value in terms.items()}


def _morning_results(counts: Counts, clock: Clock) -> Terms:
    today, morning = np.arange(len(clock.results))[:, None], counts.morning
    terms = {name: capped(morning[name]) for name in ("out", "mention", "due", "diary")}
    terms["any_out"] = morning["out"] > 0
    terms["due_if_late"] = capped(morning["due"] + morning["diary"]) * (2 * clock.is_late - 1)
    is_new = counts.announced["named"] > today
    terms["named"] = (counts.announced_by_morning["named"] == today) & is_new
    # Most feeds would have told of results by now. One that never does takes nothing from their chance.
    deaf = {
        "": ONE,
        "_clock": clock.log_odds - np.log(BASE_RATE),
        "_due": terms["due"],
        "_named": terms["named"],
    }
    terms |= {f"deaf{name}": value * counts.is_deaf for name, value in deaf.items()}
    return {f"morning_{name}": value for name, value in terms.items()}


def _past_jumps(results: Array, size: Array) -> Array:
    """The log of the mean size of a company's own days of results, against that of companies at large."""
    total, count = (past_sum(value, 1, 1000) for value in (results * np.minimum(size, 12), results))
    return np.asarray(np.log((total / _USUAL_JUMP + _PRIOR_JUMPS) / (count + _PRIOR_JUMPS)))
