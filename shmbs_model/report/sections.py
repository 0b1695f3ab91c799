"""The report's sections, each with its findings."""

import pandas as pd

from connectors.base.errors import InputError
from shmbs_model import plots
from shmbs_model.inputs.checks import day_label
from shmbs_model.plots.fit import fan_of
from shmbs_model.plots.style import MOST_ASSETS
from shmbs_model.report.parts import Block, Section, shown_assets
from shmbs_model.results.base_fit import BaseFit
from shmbs_model.results.diagnostics import convergence_line
from shmbs_model.results.summary import regime_lines
from shmbs_model.risk.forecast import Forecast
from shmbs_model.structural.fit import Fit
from shmbs_model.volatility.diagnostics import residual_findings
from softinfo.index.soft_index import THIN_SHARE, SoftIndex
from softinfo.index.trace import sentences_behind, word_totals
from softinfo.text.corpus import Scoring

_EXTREMES, _QUOTES, _LONGEST_QUOTE = 3, 3, 400
_FAN_DAYS = 10


def index_section(index: SoftIndex, scoring: Scoring | None) -> Section:
    blocks = [
        Block(
            "News, EPU and D",
            "Dots are days; each line is the mean of the last 21.",
            plots.index_series(index),
        )
    ]
    findings, warnings = [f"D is your own signal for {len(index.d.columns)} asset(s), used as given."], []
    if index.recipe:
        shares = index.coverage()["days_with_news"]
        listed = ", ".join(f"{share:.0%} for {asset}" for asset, share in shares[:MOST_ASSETS].items())
        findings = [f"The share of trading days with news is {listed}."]
        if index.recipe.weights[1] and len(thin := shares.index[shares < THIN_SHARE]):
            warnings = [f"News is thin for {', '.join(thin)}, so on most days D says nothing about it there."]
        blocks.append(
            Block("Coverage", "A day without news gets no score of its own.", plots.coverage(index))
        )

    rows = index.table[index.table["asset"].isin(index.d.columns[:MOST_ASSETS])].dropna(subset="d")
    ordered = rows.sort_values("d", ascending=False).groupby("asset", sort=False)
    extremes = pd.concat([ordered.head(_EXTREMES), ordered.tail(_EXTREMES)]).drop_duplicates(
        ["date", "asset"]
    )
    extremes = extremes.sort_values(["asset", "d"], ascending=[True, False])
    columns = [name for name in ("asset", "date", "d", "epu_z", "news_z", "articles") if name in extremes]
    table = extremes[columns].assign(date=extremes["date"].map(day_label))
    blocks.append(Block("The most extreme days", "The highest and lowest D of each asset.", table=table))
    if scoring:
        blocks += _news_blocks(index, scoring, rows)
    heading, _, recipe = index.summary().partition("\n")
    lead = f"{heading}. {recipe.splitlines()[0].rstrip('.')}.{shown_assets(len(index.d.columns))}"
    return Section("Index", lead, findings, warnings, blocks)


def _news_blocks(index: SoftIndex, scoring: Scoring, rows: pd.DataFrame) -> list[Block]:
    sentences = sentences_behind(index, scoring)
    quotes = []
    for asset, own in rows[rows["articles"] > 0].groupby("asset", sort=False):
        picked = {"highest D": own["d"].idxmax(), "lowest D": own["d"].idxmin()}
        picked |= {"best news": own["news"].idxmax(), "worst news": own["news"].idxmin()}
        for place, reason in {place: reason for reason, place in picked.items()}.items():
            day = own.loc[place]
            found = sentences[
                (sentences["date"] == day["date"]) & (sentences["asset"] == asset)
            ].drop_duplicates("sentence")[:_QUOTES]
            lead = f"{asset}, {day_label(day['date'])}: {reason} (D {day['d']:+.2f}, news_z {day['news_z']:+.2f})"
            quotes.append(
                (lead, [(f"{row.part:+.3f}", row.sentence[:_LONGEST_QUOTE]) for row in found.itertuples()])
            )
    totals = word_totals(sentences, scoring)
    blocks = [
        Block(
            "The sentences behind them",
            "Among days with news. Each figure is what the sentence added to the day's score.",
            quotes=quotes,
        ),
    ]
    if len(totals):  # a scorer from outside does not say which words counted
        blocks.append(
            Block(
                "The words that moved the index most", "Net, over all days and assets.", plots.words(totals)
            )
        )
    return blocks


def fit_section(fit: BaseFit, predicted: Forecast | None, forecast: pd.DataFrame | None) -> Section:
    has_regimes = bool({"q_hard", "q_soft", "threshold"} & set(fit.posterior))
    findings, warnings, blocks = [], fit.problems(), []
    if has_regimes:
        findings.append(" ".join(regime_lines(fit.regime_probability())))
        blocks.append(
            Block("Returns and regimes", "Shading shows each day's chance of regime 1.", plots.regimes(fit))
        )
    if isinstance(fit, Fit):
        inclusion = fit.inclusion()
        findings.append(_chosen(inclusion))
        try:
            if has_regimes:
                caption = "In the white zone an asset keeps its state. The assets then vote on the regime."
                blocks.append(Block("Hysteresis zones", caption, plots.zones(fit)))
        except InputError as error:
            warnings.append(f"The zones are not drawn. {error}")
        blocks.append(
            Block("Components", "Posterior means, with two sd on either side.", plots.components(fit))
        )
        if len(inclusion):
            blocks.append(
                Block("Which predictors matter", "A predictor is chosen above 0.5.", plots.inclusion(fit))
            )
    if has_regimes:
        blocks.append(
            Block(
                "Thresholds",
                "A posterior as wide as its range means that the data do not locate it.",
                plots.thresholds(fit),
            )
        )
    blocks += _volatility_blocks(fit)
    if len(tests := fit.residual_tests()):
        findings.append(" ".join(residual_findings(tests)))
    if not warnings:
        findings.append(f"The chains agree: {convergence_line(fit.diagnostics)}.")
    blocks.append(
        Block(
            "Convergence",
            "The parameters that mix worst. The chains should lie on top of each other.",
            plots.traces(fit),
        )
    )
    try:
        predicted = predicted or fit.predict(_FAN_DAYS)
        table = predicted.table().query("horizon == 1") if forecast is None else forecast
        blocks.append(Block("Forecast", predicted.assumption, fan_of(fit, predicted)))
        blocks.append(
            Block(
                "The forecast table",
                "In the units of the returns.",
                table=table.assign(date=table["date"].map(day_label)),
                is_folded=True,
            )
        )
    except InputError as error:
        warnings.append(f"There is no forecast. {error}")
    summary = fit.summary()
    blocks.append(Block("The full summary", "", text=summary, is_folded=True))
    lead = ". ".join(summary.splitlines()[:2]) + f".{shown_assets(fit.returns.shape[1])}"
    return Section("Fit", lead, findings, warnings, blocks)


def _volatility_blocks(fit: BaseFit) -> list[Block]:
    if fit.conditional_volatility().empty:
        return []
    tests = "A p-value under 0.01 means that the model has left autocorrelation, or clustering of volatility."
    return [
        Block("Conditional volatility", "Each day's sd, as known the day before.", plots.volatility(fit)),
        Block("Standardised residuals", "They should look alike throughout.", plots.residuals(fit)),
        Block("GARCH parameters", "In the units of the returns.", table=fit.garch_parameters()),
        Block("Ljung-Box and ARCH-LM tests", tests, table=fit.residual_tests()),
    ]


def _chosen(inclusion: pd.DataFrame) -> str:
    chosen = inclusion[inclusion["chosen"]]
    if chosen.empty:
        return "No predictor was chosen, so the fit finds nothing that foretells the mean return."
    first = chosen.loc[chosen["probability"].idxmax()]
    return (
        f"{len(chosen)} of {len(inclusion)} coefficients were chosen, such as {first['predictor']} for "
        f"{first['asset']} in regime {first['regime']}. That is in sample; only a backtest shows whether it "
        "forecasts."
    )
