"""All that a fit keeps of its news: the bars, the events, and the weights that join them."""

import dataclasses
import io
import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from connectors.base.errors import InputError
from connectors.prices.reader import read_bars
from shmbs_model.news.feed import Feed, checked_as_of
from shmbs_model.news.mixture import Gaussian
from shmbs_model.news.outlook import Outlook
from shmbs_model.news.prior import Prior, load_prior
from shmbs_model.news.variance import Fitted, NewsVariance

GROUP = "news"  # in a saved fit


@dataclass(frozen=True)
class NewsRecord:
    bars: pd.DataFrame
    feed: Feed | None
    variance: NewsVariance

    @classmethod
    def fit(cls, bars: pd.DataFrame, feed: Feed | None, start: Any = None, prior: Any = None) -> "NewsRecord":
        return cls(bars, feed, NewsVariance.fit(bars, feed, load_prior(prior), start))

    def updated(
        self,
        returns: pd.DataFrame,
        bars: pd.DataFrame | None = None,
        events: Any = None,
        event_dates: Any = None,
    ) -> "NewsRecord":
        """With the same weights. `returns` are those of the fit's history, once it has taken in the new days."""
        days = self.bars.index.union(returns.index)
        joined = self.bars.reindex(days)
        joined.update(as_bars(returns, are_returns=True))
        if bars is not None:
            names = {name.lower(): name for name in returns.columns}
            joined.update(
                bars.drop(columns="return", level=0).rename(
                    columns=lambda name: names.get(name.lower(), name), level=1
                )
            )
        joined.attrs = self.bars.attrs
        feed = self.feed
        if events is not None or event_dates is not None:
            if feed is None:
                raise InputError(
                    "This fit was made without events, so it cannot take any. Fit again with them."
                )
            feed = feed.extended(joined, events, event_dates)
        return dataclasses.replace(self, bars=joined, feed=feed)

    def until(self, day: pd.Timestamp) -> "NewsRecord":
        """Later events stay, since no forecast reads past its own cut-off."""
        return dataclasses.replace(self, bars=self.bars.loc[:day])

    def outlook(self, coming: pd.Index) -> Outlook:
        return self.variance.outlook(self.bars, self.feed, coming)

    def to_dataset(self) -> xr.Dataset:
        feed, variance = self.feed, self.variance
        tables = {"bars": self.bars, **({"events": feed.events, "dates": feed.dates} if feed else {})}
        data = xr.Dataset(
            {
                name: (f"{name}_byte", np.frombuffer(table.to_parquet(), "uint8"))
                for name, table in tables.items()
            }
        )
        described = {
            "prior": dataclasses.asdict(variance.prior),
            "prices": _plain(variance.prices),
            "news": variance.news and _plain(variance.news),
            "feed": feed and {"calendar": feed.calendar, "as_of": feed.as_of and f"{feed.as_of:%H:%M}"},
        }
        data["weights"] = "weights_byte", np.frombuffer(json.dumps(described).encode(), "uint8")
        return data

    @classmethod
    def from_dataset(cls, data: xr.Dataset) -> "NewsRecord":
        def table(name: str) -> pd.DataFrame:
            return pd.read_parquet(io.BytesIO(data[name].to_numpy().tobytes()))

        described, feed = json.loads(data["weights"].to_numpy().tobytes()), None
        if clock := described["feed"]:
            as_of = checked_as_of(clock["as_of"], clock["calendar"])
            feed = Feed(table("events"), table("dates"), clock["calendar"], as_of)
        news = described["news"] and _fitted(described["news"])
        return cls(
            table("bars"), feed, NewsVariance(Prior(**described["prior"]), _fitted(described["prices"]), news)
        )


def as_bars(prices: Any, are_returns: bool | None = None) -> pd.DataFrame:
    """From whatever `read_bars` takes. A frame with losses in it is one of returns."""
    if isinstance(prices, pd.Series):
        prices = prices.to_frame(prices.name or "asset")
    if are_returns is None:
        is_wide = isinstance(prices, pd.DataFrame) and isinstance(prices.index, pd.DatetimeIndex)
        is_wide = is_wide and prices.columns.nlevels == 1 and all(kind.kind == "f" for kind in prices.dtypes)
        are_returns = is_wide and (prices.min() < 0).all()
    if are_returns:
        if not isinstance(prices.index, pd.DatetimeIndex):
            raise InputError("Events have dates, so the returns need them too. Index the returns by date.")
        prices = pd.concat(
            {"return": prices.rename(columns=str).sort_index()}, axis=1, names=["field", "asset"]
        )
    bars = read_bars(prices)
    return bars.set_axis(
        pd.DatetimeIndex(bars.index, name="date").tz_localize(None).normalize().as_unit("ns")
    )


def _plain(fitted: Fitted) -> dict[str, Any]:
    shared = fitted.shared
    own = {part: values.tolist() for part, values in fitted.own.items()}
    return {
        "names": shared.names,
        "mean": shared.mean.tolist(),
        "covariance": shared.covariance.tolist(),
        "own": own,
    }


def _fitted(plain: dict[str, Any]) -> Fitted:
    names = [(part, term) for part, term in plain["names"]]
    shared = Gaussian(names, np.array(plain["mean"]), np.array(plain["covariance"]))
    return Fitted(shared, {part: np.array(values) for part, values in plain["own"].items()})
