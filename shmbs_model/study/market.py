"""A study's files other than its news. They are read once, and checked before the news, which can take long."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from connectors.portfolio.holdings import read_holdings
from connectors.prices.reader import read_bars
from shmbs_model.backtest.models import find_models
from shmbs_model.base.settings import Period
from shmbs_model.inputs.files import in_period
from shmbs_model.news.feed import checked_as_of
from shmbs_model.news.files import beside, news_inputs
from shmbs_model.regimes.rules import find_indicator
from shmbs_model.risk.positions import positions
from shmbs_model.study.file import Study


@dataclass(frozen=True)
class Market:
    bars: pd.DataFrame
    calendar: str | None
    news: dict[str, Any]  # events, event_dates and as_of, where the study has them
    holdings: dict[str, pd.Series]  # by the table that names them

    @classmethod
    def read(cls, study: Study) -> "Market | None":
        if not study.prices:
            return None
        reading, risk = study.prices.reading, study.risk
        bars = read_bars(study.prices.inputs.listed, **reading.to_mapping())
        files = {
            "risk": risk and risk.table.holdings,
            "forecast": study.forecast.inputs.holdings,
            "backtest": study.backtest and study.backtest.inputs.holdings,
        }
        read = {
            path: read_holdings(path, **beside(reading).to_mapping()) for path in set(files.values()) if path
        }
        held = {step: read[path] for step, path in files.items() if path}
        market = cls(
            bars, study.prices.exchange.calendar, news_inputs(risk.news, reading) if risk else {}, held
        )
        market._check(study)
        return market

    def returns(self, period: Period) -> pd.DataFrame:
        return in_period(self.bars["return"].rename_axis(columns=None), period)

    def _check(self, study: Study) -> None:
        for held in self.holdings.values():
            positions(self.bars["return"].columns, None, held)
        if study.risk:
            self.returns(study.risk.period)
            if study.news:
                checked_as_of(study.risk.news.as_of, study.news.days.calendar)
        if study.has_fit:
            self.returns(study.fit.period)
            find_indicator("I" if study.fit.inputs.regime.lower() == "auto" else study.fit.inputs.regime)
        if study.backtest:
            self.returns(study.backtest.period)
            find_models(study.backtest.inputs.models or None, study.has_index, {}, {}, study.risk is not None)
