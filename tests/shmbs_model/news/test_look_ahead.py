"""Two made-up worlds are spliced at a forecast's cut-off. The forecast must not know which one follows."""

import numpy as np
import pandas as pd
import pytest

from connectors import read_bars
from shmbs_model.news.feed import Feed
from shmbs_model.news.prior import load_prior
from shmbs_model.news.variance import NewsVariance
from softinfo.calendar import next_sessions
from softinfo.events.kinds import KINDS

pytestmark = pytest.mark.filterwarnings("ignore::softinfo.DataWarning")

# These months have no early close.
SESSIONS = next_sessions("XNYS", pd.Timestamp("2023-01-02"), 106)
PRICED, DAYS, COMING = SESSIONS[:101], SESSIONS[1:101], SESSIONS[101:106]
ASSETS = [f"A{number:02}" for number in range(24)]
ZONE = "America/New_York"
HOURS = pd.to_timedelta(["07:00:00", "09:00:00", "09:00:01", "12:00:00", "16:00:00", "18:00:00", "23:59:00"])


def made_up_bars(rng):
    """With days and ranges missing."""
    rows = pd.MultiIndex.from_product([PRICED, ASSETS], names=["date", "ticker"]).to_frame(index=False)
    close = 100 * np.exp(0.01 * rng.standard_t(5, (len(PRICED), len(ASSETS))).cumsum(axis=0)).ravel()
    reach = np.where(rng.random(len(rows)) < 0.1, np.nan, 1 + rng.uniform(0.01, 0.03, len(rows)))
    rows = rows.assign(open=close * 1.005, high=close * reach, low=close / reach, close=close)
    rows["volume"] = rng.lognormal(12, 0.5, len(rows))
    bars = read_bars(rows)
    is_missing = rng.random(bars["return"].shape) < 0.05
    return bars.mask(np.tile(is_missing, bars.shape[1] // len(ASSETS)))


def made_up_events(rng, count, talkers):
    """Only the first `talkers` assets ever have their results told."""
    dates = pd.DatetimeIndex(rng.choice(DAYS, count))
    asset, kind = rng.integers(len(ASSETS), size=count), rng.choice([*KINDS, *KINDS[:2] * 3], count)
    expected = pd.Series(dates + pd.to_timedelta(rng.integers(0, 9, count), "D"))
    return pd.DataFrame(
        {
            "time": (dates + HOURS[rng.integers(len(HOURS), size=count)]).tz_localize(ZONE).tz_convert("UTC"),
            "date": dates,
            "asset": np.array(ASSETS)[asset],
            "kind": np.where((kind == "results_out") & (asset >= talkers), "other", kind),
            "expected_date": expected.where(rng.random(count) < 0.2),
            "when": rng.choice(["", "before", "after"], count),
            "plain": rng.random(count) < 0.7,
            "move": rng.choice([0, 0.1], count),
        }
    )


@pytest.mark.parametrize("as_of", [None, "09:00"])
def test_no_figure_of_a_day_reads_past_its_cut_off(as_of):
    rng = np.random.default_rng(0)
    bars, other_bars = made_up_bars(rng), made_up_bars(rng)
    events, other_events = made_up_events(rng, 3000, 12), made_up_events(rng, 9000, 24)
    # A quarter of the feeds fall silent, and some dates are known.
    events = events[~events["asset"].isin(ASSETS[::4]) | (events["date"] < DAYS[55])]
    dates = pd.DataFrame({"asset": ASSETS[1::2], "date": DAYS[70:82]})
    feed = Feed.of(bars, events, dates, as_of)
    variance = NewsVariance.fit(bars[:50], feed, load_prior(None))

    def figures(bars, feed, row):
        outlook = variance.outlook(bars, feed, COMING)
        mixtures = [*outlook.mixture.rows(slice(row + 1)), *outlook.of_prices.rows(slice(row + 1))]
        return [*mixtures, *outlook.ahead(row, len(COMING)), outlook.results[:row]]

    for row in range(70, 82):
        cut_off = DAYS[row] + pd.Timedelta("9h") if as_of else DAYS[row - 1] + pd.Timedelta("15:59:59")
        cut_off = cut_off.tz_localize(ZONE)
        spliced_bars = pd.concat([bars[:row], other_bars[row:]])
        spliced = pd.concat([events[events["time"] <= cut_off], other_events[other_events["time"] > cut_off]])
        spliced_feed = Feed.of(spliced_bars, spliced, dates, as_of)
        for own, other in zip(
            figures(bars, feed, row), figures(spliced_bars, spliced_feed, row), strict=True
        ):
            np.testing.assert_array_equal(own, other)

    next_day = [figures(*world, row + 1)[1][0, -1] for world in ((bars, feed), (spliced_bars, spliced_feed))]
    assert (next_day[0] != next_day[1]).all()
