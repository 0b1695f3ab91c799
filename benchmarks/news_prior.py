"""Fits the weights that NewsGARCH ships with, on the Markets Insider companies, and writes them.

    python benchmarks/news_prior.py

The days of results are not given, so they are placed in hindsight: the run of days, about a quarter
apart, with the most news that results are out and the most trading. The clock learns to foresee those
days. The other weights are fitted to the returns.
"""

import dataclasses
import json
from importlib import resources

import numpy as np
import pandas as pd
from common import arguments
from scipy.optimize import minimize
from scipy.special import expit

import connectors
import softinfo
from shmbs_model.news.clock import capped, later_terms, run_clock, speaks_of_results, verdict_terms
from shmbs_model.news.evidence import Evidence
from shmbs_model.news.feed import Feed
from shmbs_model.news.mixture import Gaussian, estimate
from shmbs_model.news.outlook import Mixture, decayed
from shmbs_model.news.prior import CLOSE, MORNINGS, PRICES, Prior
from shmbs_model.news.series import combined
from shmbs_model.news.variance import parts_of

DF = 4.0
WARM_UP = pd.Timedelta(days=90)
# These companies' headlines seldom name a day well ahead, so these weights rest mostly on what the words say.
ANNOUNCED = {"sure": 4.5, "on_date": 2.0, "after_date": 3.0, "named": 2.5, "named_later": -3.0}
STARTS = {"tail": 1.5, "jump_tail": 2.0, "surprise_chance": -4.0, "surprise": 1.0, "results": 1.0}
SDS = {"scale": 0.15, "surprise_chance": 0.5, "surprise": 0.3, "results_chance": 0.15, "results": 0.3}
STORY_SDS = {"yesterday_": 0.02, "morning_": 0.06}  # in the scale, where most kinds of story add nothing


def read_companies(data, name):
    folder = data / "companies" / name
    return connectors.read_bars(folder / "prices.csv.gz"), softinfo.find_events(folder / "news.csv.gz")


def train(bars, events):
    """A prior from these companies and days alone."""
    assets = bars["return"].columns
    events = events[events["asset"].isin(assets)]
    days = bars.index.append(pd.bdate_range(bars.index[-1], periods=31)[1:])
    wanted = ((days >= events["date"].min() + WARM_UP) & (days <= bars.index[-1]))[:, None]
    wanted = wanted & np.ones(len(assets), bool)

    def views(as_of, clock):
        return [Evidence(b, days, Feed.of(b, e, as_of=as_of), clock) for b, e in variants(bars, events)]

    at_close = views(None, {})
    results = days_of_results(at_close[0])
    clock = train_clock(at_close, results, wanted)
    weights, decay = {}, {}
    for name, as_of in {
        PRICES: None,
        CLOSE: None,
        **{name: hour(lead) for name, lead in MORNINGS.items()},
    }.items():
        found = views(as_of, clock)
        designs = [view.of_prices if name == PRICES else view.with_news for view in found]
        rows = [wanted if name == PRICES else wanted & view.is_covered for view in found]
        weights[name] = train_weights(found, designs, rows, results)
        if as_of is None:
            decay["prices" if name == PRICES else "news"] = train_decay(
                found[0], designs[0], weights[name], rows[0] & (name == PRICES or results == 0)
            )
    seen = {
        "first": f"{days[wanted[:, 0]][0]:%Y-%m-%d}",
        "last": f"{bars.index[-1]:%Y-%m-%d}",
        "assets": list(assets),
    }
    return Prior(seen, *(rounded(each) for each in (clock, weights, decay)))


def variants(bars, events):
    """The data as they are, and as poorer sources would give them, so that the weights serve those too."""
    rng = np.random.default_rng(0)
    yield bars, events
    yield bars[["return"]], events
    undated = events[events["about"]].assign(expected_date=pd.NaT)
    # Each company's news starts afresh after a gap of two years, as when a user has a short file.
    year = undated["date"].dt.year + pd.factorize(undated["asset"])[0]
    yield bars, undated[(year % 4 < 2) & (rng.random(len(undated)) < 0.7)]
    yield bars, events[rng.random(len(events)) < 0.3]
    yield bars, events[events["kind"] != "results_out"]


def hour(minutes_before_open):
    return (pd.Timestamp("09:30") - pd.Timedelta(minutes=minutes_before_open)).time()


def days_of_results(view):
    session, stir = view.counts.session, view.moves.stir
    scores = (
        2.5 * capped(session["out"])
        + capped(session["mention"]) / 2
        + 1.5 * stir["volume"]
        + 0.7 * stir["gap"]
    )
    scores, found = scores[: len(view.bars)], np.zeros(scores.shape)
    best, before = scores.copy(), np.full(scores.shape, -1)
    for day in range(42, len(scores)):
        gaps = np.arange(42, min(day, 88) + 1)
        reached = best[day - gaps] - np.abs(gaps - 63)[:, None] / 8
        best[day], before[day] = scores[day] + reached.max(axis=0), day - gaps[reached.argmax(axis=0)]
    for asset in range(scores.shape[1]):
        day = len(scores) - 70 + best[-70:, asset].argmax()
        while day >= 0:
            found[day, asset], day = 1, before[day, asset]
    return found


def stacked(all_terms, all_rows):
    """One column for each term, over the wanted rows of every view."""
    pairs = list(zip(all_terms, all_rows, strict=True))
    return {
        name: np.concatenate([np.broadcast_to(terms[name], rows.shape)[rows] for terms, rows in pairs])
        for name in all_terms[0]
    }


def logistic(columns, outcome, worth, means=None):
    x = np.array(list(columns.values()), dtype=float)
    mean = np.array([(means or {}).get(name, 0.0) for name in columns])
    precision, weights = np.diag([0.01 if name == "constant" else 1.0 for name in columns]), np.zeros(len(x))
    for _ in range(20):
        chance = expit(weights @ x)
        slope = worth * x @ (outcome - chance) - precision @ (weights - mean)
        weights += np.linalg.solve(worth * (x * chance * (1 - chance)) @ x.T + precision, slope).clip(-1, 1)
    return dict(zip(columns, weights, strict=True))


def fit_chance(all_terms, all_rows, results, means=None):
    outcome = np.concatenate([results[rows] for rows in all_rows])
    return logistic(stacked(all_terms, all_rows), outcome, 1 / len(all_terms), means)


class Zeros(dict):
    def __missing__(self, name):
        return 0.0


def train_clock(views, results, wanted):
    rows = [wanted & view.is_covered for view in views]
    has_news = [speaks_of_results(view.counts) for view in views]
    weights, given = {"due": Zeros(), "verdict": Zeros()}, [results * news for news in has_news]
    # The second round learns from the clock's own verdicts, mistakes and all.
    for _ in range(2):
        clocks = [
            run_clock(view.days, view.counts, view.moves, view.known, weights, verdicts)
            for view, verdicts in zip(views, given, strict=True)
        ]
        due = fit_chance([clock.terms for clock in clocks], rows, results, ANNOUNCED)
        terms = [
            verdict_terms(view.counts, view.moves) | {"before": combined(clock.terms, due)}
            for view, clock in zip(views, clocks, strict=True)
        ]
        verdict = fit_chance(terms, [wanted & news for news in has_news], results)
        weights, given = {"due": due, "verdict": verdict}, [None] * len(views)

    terms, later_rows, outcomes = [], [], []
    for view, clock, covered in zip(views, clocks, rows, strict=True):
        for origin in np.flatnonzero(wanted[:, 0])[:-10:2]:
            ahead = results[origin : origin + 10]
            not_yet = (ahead.cumsum(axis=0) - ahead == 0) & (np.arange(10) > 0)[:, None] & covered[origin]
            terms.append(later_terms(view.days, view.counts, clock, origin, 10))
            later_rows.append(not_yet)
            outcomes.append(ahead[not_yet])
    later = logistic(stacked(terms, later_rows), np.concatenate(outcomes), 0.1, ANNOUNCED)
    return weights | {"later": later}


def train_weights(views, designs, rows, results):
    terms = {part: stacked([design.terms[part] for design in designs], rows) for part in designs[0].terms}
    for columns in terms.values():
        columns["constant"] = np.ones(1)
    means = {(part, "constant"): start for part, start in STARTS.items()}
    means |= {("results", "past_jumps"): 0.6, ("surprise_chance", "dated_event"): 1.5}
    if "results_chance" in terms:
        chance = fit_chance(
            [design.terms["results_chance"] for design in designs],
            rows,
            results,
            {"clock": 1, "morning_named": 2, "morning_deaf_named": 3},
        )
        means |= {("results_chance", name): weight for name, weight in chance.items()}

    def sd(part, term):
        if term == "constant":
            return 0.15 if part == "results_chance" else 1.0
        return next(
            (sd for start, sd in STORY_SDS.items() if part == "scale" and term.startswith(start)), SDS[part]
        )

    names = [(part, term) for part in terms for term in terms[part]]
    prior = Gaussian(
        names, np.array([means.get(name, 0.0) for name in names]), np.diag([sd(*name) ** 2 for name in names])
    )
    returns = np.concatenate(
        [view.in_usual_sds(design)[own] for view, design, own in zip(views, designs, rows, strict=True)]
    )
    return estimate(returns, terms, prior, {}, worth=1 / len(views)).by_part()


def train_decay(view, design, weights, rows):
    """How the variance fades over the next 40 days, and how a day's shock moves it."""
    variance = Mixture.of(design.usual, parts_of(design, weights, {})).everyday_variance()
    slow, squares = design.terms["scale"]["size_32"], np.where(rows, view.moves.returns**2, np.nan)
    names, steps = ("level", "months", "slow", "fast"), np.array([1, 2, 4, 6, 9, 14, 20, 40])

    def loss(values):
        decay = dict(zip(names, values, strict=True))
        ahead = [decayed(variance, design.usual, slow, decay, step)[:-step].clip(1e-9) for step in steps]
        # A t's likelihood, so that one crash does not decide.
        return sum(
            np.nanmean((DF + 1) * np.log1p(squares[step:] / each / (DF - 2)) + np.log(each))
            for step, each in zip(steps, ahead, strict=True)
        )

    best = minimize(loss, [0, 0.7, 0.98, 0.8], bounds=[(-1, 1), (0, 1.5), (0.9, 0.995), (0.3, 0.95)]).x
    decay = dict(zip(names, best, strict=True))
    shock = (view.moves.returns / np.sqrt(variance))[:-1].clip(-4, 4)
    change = (variance[1:] - decayed(variance, design.usual, slow, decay, 1)[:-1]) / variance[:-1]
    kept = rows[:-1] & np.isfinite(shock + change)
    x = np.column_stack(
        [np.ones(kept.sum()), *(shock[kept] ** 2 * side for side in (shock[kept] < 0, shock[kept] > 0))]
    )
    _, down, up = np.linalg.lstsq(x, change[kept])[0]
    return decay | {"down": down, "up": max(up, 0.0)}


def rounded(weights):
    return {
        name: rounded(value) if isinstance(value, dict) else round(float(value), 4)
        for name, value in weights.items()
    }


if __name__ == "__main__":
    prior = train(*read_companies(arguments(__doc__).data, "markets-insider"))
    path = resources.files("shmbs_model.news") / "prior.json"
    path.write_text(json.dumps(dataclasses.asdict(prior), indent=1) + "\n")
    print(
        f"Wrote {path.name}, from {len(prior.seen['assets'])} companies, {prior.seen['first']} to {prior.seen['last']}."
    )
