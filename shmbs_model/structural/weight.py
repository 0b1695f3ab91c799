"""D with a sampled share of news, in place of the index's fixed weights.

    D[t] = (1 - w[t]) * epu[t] + w[t] * news[t]
    logit(w[t]) = logit(share) + rate * evidence[t]

A `mix` is each asset's share, then the rate, which is 0 unless the weight is dynamic.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np
import pandas as pd

from connectors.base.errors import InputError
from shmbs_model.base.compiled import Array
from shmbs_model.inputs.checks import columns_for
from shmbs_model.inputs.history import History
from shmbs_model.regimes.hysteresis import Quantiles, Switch, lagged

_ALL = slice(None)


@dataclass(frozen=True)
class Blend:
    """The parts of D as days x assets, not lagged, scaled so that the index's own share gives the index."""

    epu: Array
    news: Array
    evidence: Array  # log(1 + articles), less its mean over the training days
    training_days: int
    delay: int

    @classmethod
    def of(cls, history: History, delay: int) -> "Blend":
        index = history.index
        if index is None or index.recipe is None:
            raise InputError(
                "A sampled --weight needs EPU and news apart, and this D is a single number. Give the whole "
                "table that `softinfo index` or build_index made, or use --weight fixed."
            )
        weights = np.array(index.recipe.weights)
        if not weights.all():
            raise InputError(
                f"The index leaves out {'news' if weights[0] else 'EPU'}, so there is no share to estimate. "
                "Build it with two weights other than 0, or use --weight fixed."
            )
        articles = index.wide("articles")
        if index.recipe.smoothing:
            articles = articles.ewm(halflife=index.recipe.smoothing, adjust=False).mean()
        epu, news, counts = (
            _on_days(frame, history) for frame in (index.wide("epu_z"), index.wide("news_z"), articles)
        )
        evidence = np.log1p(counts)
        evidence -= np.nanmean(evidence[: history.training_days], axis=0)
        epu_scale, news_scale = np.sign(weights) * np.abs(weights).sum()
        return cls(epu_scale * epu, news_scale * news, evidence, history.training_days, delay)

    def shares(self, mix: Array, assets: int | slice = _ALL) -> Array:
        """The share of news on each day."""
        share = mix[:-1][assets]
        news = share * np.exp(mix[-1] * self.evidence[:, assets])
        return news / (news + (1 - share))

    def d(self, mix: Array, assets: int | slice = _ALL) -> Array:
        share, epu = self.shares(mix, assets) if mix[-1] else mix[:-1][assets], self.epu[:, assets]
        return epu + share * (self.news[:, assets] - epu)

    def applied_to(self, switch: Switch, mix: Array) -> Switch:
        """The switch that reads this D, with thresholds among its own training days."""
        d = self.d(mix)
        return dataclasses.replace(
            switch,
            values=switch.values | {"soft": lagged(d, self.delay)},
            quantiles=switch.quantiles | {"soft": Quantiles.of(d[: self.training_days])},
        )


def _on_days(frame: pd.DataFrame, history: History) -> Array:
    if list(frame.columns) == ["all"]:
        frame = pd.DataFrame(dict.fromkeys(history.assets, frame["all"]))
    return columns_for(frame, history.assets, "The index").reindex(history.days).to_numpy(dtype=float)
