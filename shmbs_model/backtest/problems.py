"""What a backtest's figures lack, and why."""

from typing import TYPE_CHECKING

import pandas as pd

from shmbs_model.backtest.findings import in_words
from shmbs_model.backtest.inputs import fewest_days
from shmbs_model.inputs.checks import day_label

if TYPE_CHECKING:
    from shmbs_model.backtest.result import Backtest

_MOST_SENTENCES = 5


def problems(result: "Backtest") -> list[str]:
    return [*result.feed_warnings, *_failures(result.windows), *_left_out(result), *_without_paths(result)]


def _failures(windows: pd.DataFrame) -> list[str]:
    windows, found = windows.drop_duplicates(["model", "cutoff"]), []
    for column, what in (("error", "failed, and its figures lack them"), ("warnings", "gave warnings")):
        for model, rows in windows[windows[column] != ""].groupby("model", sort=False):
            first, total = rows.iloc[0], (windows["model"] == model).sum()
            found.append(
                f"{model}: {len(rows)} of {total} windows {what}. The first, at "
                f"{day_label(first['cutoff'])}: {first[column].partition(' | ')[0]}"
            )
    return found


def _left_out(result: "Backtest") -> list[str]:
    windows = result.windows.drop_duplicates(["asset", "cutoff"])
    if "left_out" not in windows:
        return []
    out, total = windows[windows["left_out"] > 0], windows["cutoff"].nunique()

    def span(cutoffs: pd.Series) -> str:
        days = " to ".join(dict.fromkeys(map(day_label, cutoffs.iloc[[0, -1]])))
        return f"{len(cutoffs)} of {total} windows (cut off {days})"

    spans = out[~result.is_portfolio(out)].groupby("asset", sort=False)["cutoff"].agg(span)
    if spans.nunique() > _MOST_SENTENCES:
        spans = pd.Series("some windows (see left_out in windows.csv)", spans.index)
    found = [
        f"{in_words(assets.index)} {'is' if len(assets) == 1 else 'are'} left out of {where}, for want of "
        f"{fewest_days(result.settings['window'])} training days with returns that vary."
        for where, assets in spans.groupby(spans, sort=False)
    ]
    if len(cutoffs := out.loc[result.is_portfolio(out), "cutoff"]):
        found.append(
            f"The portfolio is not judged in {span(cutoffs)}, where one of its positions is left out."
        )
    return found


def _without_paths(result: "Backtest") -> list[str]:
    simulated = set(result.forecasts.loc[result.is_portfolio(result.forecasts), "model"])
    if result.horizon_forecasts is not None:
        simulated |= set(result.horizon_forecasts["model"])
    # `zero` always has paths, so where no model has any, there was nothing to simulate.
    if not simulated or not (
        lacking := [name for name in result.forecasts["model"].unique() if name not in simulated]
    ):
        return []
    return [f"No joint paths come from {in_words(lacking)}, so only each asset's next day is judged there."]
