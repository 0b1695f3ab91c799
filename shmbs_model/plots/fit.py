"""Figures of a fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap

from connectors.base.errors import InputError
from shmbs_model.plots import style
from shmbs_model.plots.style import Plot
from shmbs_model.results.base_fit import BaseFit
from shmbs_model.risk.forecast import Forecast
from shmbs_model.structural.fit import Fit
from shmbs_model.volatility.diagnostics import autocorrelations

_SIGNAL_UNITS = {"hard": "h (hard signal)", "soft": "D (soft signal)"}
_MOST_PREDICTORS = 30
_FAN_HISTORY = 40
_RESIDUAL_LAGS = 20


def _unit(fit: BaseFit) -> tuple[float, str]:
    """Returns as fractions read better as percentages."""
    return (100.0, "log return (%)") if fit.returns.abs().max().max() < 1 else (1.0, "value (as given)")


def regimes(fit: BaseFit, assets: Sequence[str] | None = None) -> Plot:
    """Returns, shaded by the chance of regime 1."""
    names, chance, (factor, unit) = (
        style.chosen_assets(fit.returns.columns, assets),
        fit.regime_probability(),
        _unit(fit),
    )
    figure, axes = style.panels(len(names), height=1.4, sharex=True)
    for panel, name in zip(axes[:, 0], names, strict=True):
        panel.fill_between(
            chance.index,
            chance,
            step="mid",
            transform=panel.get_xaxis_transform(),
            color=style.ORANGE,
            alpha=0.35,
            linewidth=0,
            label="chance of regime 1 (full height is 100%)",
            rasterized=True,
        )
        panel.plot(chance.index, factor * fit.returns[name][: len(chance)], color=style.INK, linewidth=0.6)
        panel.set_ylabel(unit, fontsize=9)
        panel.margins(x=0)
        style.title(panel, name)
    style.day_axis(axes[-1, 0], chance.index)
    style.legend(figure, axes[0, 0])
    return figure


def zones(fit: Fit, assets: Sequence[str] | None = None) -> Plot:
    """Where the signals set each state or hold it, at the mean thresholds, with the days on top."""
    if fit.thresholds().empty:
        raise InputError("This fit has no regimes, so it has no zones.")
    names, signals, (factor, unit) = (
        style.chosen_assets(fit.returns.columns, assets),
        fit.signals(),
        _unit(fit),
    )
    delay, drawn = fit.settings["delay"], list(signals)  # h, and D where the model reads it
    later = fit.regime_probability().shift(-delay)
    figure, axes = style.grid(len(names), 2.7)
    for panel, name in zip(axes, names, strict=True):
        across = signals["hard"][name]
        up = (
            signals["soft"][name]
            if "soft" in drawn
            else factor * fit.returns[name][: len(later)].shift(-delay)
        )
        x, y = np.meshgrid(*(np.linspace(values.min(), values.max(), 200) for values in (across, up)))
        states = fit._zones(list(fit.returns.columns).index(name), {"hard": x.ravel(), "soft": y.ravel()})
        shades = ListedColormap([style.SKY, style.ORANGE])
        panel.pcolormesh(
            x, y, states.reshape(x.shape), cmap=shades, vmin=0, vmax=1, alpha=0.25, rasterized=True
        )
        for days, marker, colour, regime in (
            (later <= 0.5, "o", style.BLUE, 0),
            (later > 0.5, "^", style.RED, 1),
        ):
            panel.scatter(
                across[days],
                up[days],
                7,
                colour,
                marker=marker,
                linewidths=0,
                label=f"regime {regime} followed",
                rasterized=True,
            )
        panel.set(
            xlabel=_SIGNAL_UNITS["hard"], ylabel=_SIGNAL_UNITS["soft"] if "soft" in drawn else f"later {unit}"
        )
        style.title(panel, name)
    for colour, label in (
        (style.SKY, "sets state 0"),
        (style.ORANGE, "sets state 1"),
        ("none", "holds the state"),
    ):
        axes[0].fill([], [], facecolor=colour, edgecolor=style.GREY, alpha=0.4, label=label)
    style.legend(figure, axes[0])
    return figure


def components(fit: Fit, assets: Sequence[str] | None = None) -> Plot:
    """The level, season, cycle and regression term, each with two posterior sd on either side."""
    names, table, (factor, unit) = (
        style.chosen_assets(fit.returns.columns, assets),
        fit.components(),
        _unit(fit),
    )
    used = [
        part
        for part in ("level", "season", "cycle", "regression")
        if table["sd"][table["component"] == part].any()
    ]
    figure, axes = style.panels(len(names), len(used), 1.5, sharex=True)
    for row, name in zip(axes, names, strict=True):
        for panel, part in zip(row, used, strict=True):
            own = table[(table["asset"] == name) & (table["component"] == part)]
            mean, spread = factor * own["mean"], 2 * factor * own["sd"]
            panel.fill_between(
                own["date"],
                mean - spread,
                mean + spread,
                color=style.SKY,
                alpha=0.4,
                linewidth=0,
                rasterized=True,
            )
            panel.plot(own["date"], mean, color=style.BLUE, linewidth=0.7)
            style.title(panel, f"{name}: {part}")
            style.day_axis(panel, own["date"])
        row[0].set_ylabel(unit, fontsize=9)
    return figure


def inclusion(fit: Fit, assets: Sequence[str] | None = None) -> Plot:
    """Each predictor's inclusion probability, by asset and regime."""
    names, table = style.chosen_assets(fit.returns.columns, assets), fit.inclusion()
    if table.empty:
        raise InputError("This fit has no predictors.")
    table = table[table["asset"].isin(names)].pivot_table(
        "probability", ["asset", "regime"], "predictor", sort=False
    )
    table = table.loc[names, table.columns.isin(table.max().nlargest(_MOST_PREDICTORS).index)]
    figure, axes = style.panels(1, height=0.9 + 0.27 * len(table))
    image = axes[0, 0].imshow(table, cmap="Blues", vmin=0, vmax=1, aspect="auto", interpolation="none")
    axes[0, 0].set_xticks(
        range(table.shape[1]), map(style.text, table.columns), rotation=45, ha="right", rotation_mode="anchor"
    )
    axes[0, 0].set_yticks(
        range(len(table)), [f"{style.text(asset)}, regime {regime}" for asset, regime in table.index]
    )
    figure.colorbar(image, label="probability")
    return figure


def thresholds(fit: BaseFit) -> Plot:
    """The posterior of each lower and upper threshold."""
    names = [name for name in ("q_hard", "q_soft", "threshold") if name in fit.posterior]
    if not names:
        raise InputError("This fit has no regimes, so it has no thresholds.")
    figure, axes = style.panels(1, len(names), 1.9)
    for panel, name in zip(axes[0], names, strict=True):
        draws = fit.posterior[name].to_numpy().reshape(-1, 2)
        edges = np.histogram_bin_edges(draws, 80, None if name == "threshold" else (0, 1))
        for values, bound, colour in zip(
            draws.T, ("lower", "upper"), (style.ORANGE, style.BLUE), strict=True
        ):
            panel.hist(
                values,
                edges,
                weights=np.full(len(values), 100 / len(values)),
                histtype="stepfilled",
                alpha=0.6,
                color=colour,
                label=bound,
            )
        unit = (
            "the driver's own units"
            if name == "threshold"
            else f"quantile level of {_SIGNAL_UNITS[name[2:]]}"
        )
        panel.set(xlabel=unit, ylabel="draws (%)")
    style.legend(figure, axes[0, 0])
    return figure


def traces(fit: BaseFit, count: int = 6) -> Plot:
    """Each chain's draws of the parameters that mix worst."""
    table = fit.diagnostics.reset_index()
    draws: Any = np.concatenate(
        [v.to_numpy().reshape(*v.shape[:2], -1) for v in fit.posterior.values()], axis=2
    )
    worst = table.sort_values(["ess", "sd"], ascending=[True, False]).head(count)
    figure, axes = style.grid(len(worst), 1.8)
    for panel, row in zip(axes, worst.itertuples(), strict=True):
        for chain, values in enumerate(draws[:, :, row.Index]):
            panel.plot(values, linewidth=0.4, alpha=0.7, rasterized=True, **style.line_style(chain))
        panel.set(xlabel=f"draw (R-hat {row.r_hat:.3f}, ESS {row.ess:,.0f})", ylabel="value")
        panel.xaxis.label.set_fontsize(8)
        panel.set_title(style.text(row.parameter), fontsize=8)
    return figure


def volatility(fit: BaseFit, assets: Sequence[str] | None = None) -> Plot:
    """Returns, within two conditional standard deviations on either side of 0."""
    names, sd, (factor, unit) = (
        style.chosen_assets(fit.returns.columns, assets),
        fit.conditional_volatility(),
        _unit(fit),
    )
    if sd.empty:
        raise InputError("This fit has no GARCH step, so it has no conditional volatility.")
    figure, axes = style.panels(len(names), height=1.4, sharex=True)
    for panel, name in zip(axes[:, 0], names, strict=True):
        band = 2 * factor * sd[name]
        panel.fill_between(
            sd.index,
            -band,
            band,
            color=style.SKY,
            alpha=0.5,
            linewidth=0,
            label="2 conditional sd",
            rasterized=True,
        )
        panel.plot(factor * fit.returns[name].dropna(), color=style.INK, linewidth=0.5, label="return")
        panel.set_ylabel(unit, fontsize=9)
        panel.margins(x=0)
        style.title(panel, name)
    style.day_axis(axes[-1, 0], sd.index)
    style.legend(figure, axes[0, 0])
    return figure


def residuals(fit: BaseFit, assets: Sequence[str] | None = None) -> Plot:
    """The standardised residuals by day, and the autocorrelation of them and of their squares."""
    names, found = style.chosen_assets(fit.returns.columns, assets), fit.standardised_residuals()
    if found.empty:
        raise InputError("This fit has no GARCH step, so it has no standardised residuals.")
    figure, axes = style.panels(len(names), 3, 1.5, sharex="col")
    for (by_day, *by_lag), name in zip(axes, names, strict=True):
        own = found[name].dropna()
        by_day.plot(own, color=style.INK, linewidth=0.5)
        by_day.set_ylabel("sd", fontsize=9)
        style.title(by_day, name)
        style.day_axis(by_day, own.index)
        lags, chance = min(_RESIDUAL_LAGS, len(own) // 2), 1.96 / np.sqrt(max(len(own), 1))
        for panel, values, label in zip(by_lag, (own, own**2), ("residuals", "squares"), strict=True):
            panel.axhspan(
                -chance, chance, color=style.SKY, alpha=0.4, linewidth=0, label="95% range of chance"
            )
            panel.bar(np.arange(1, lags + 1), autocorrelations(values.to_numpy(), lags), color=style.BLUE)
            panel.set_title(f"autocorrelation of {label}", fontsize=9)
    for panel in axes[-1, 1:]:
        panel.set_xlabel("lag in days")
    style.legend(figure, axes[0, 1])
    return figure


def fan(fit: BaseFit, horizon: int = 10, assets: Sequence[str] | None = None) -> Plot:
    """The last days, then the forecast's mean with its 50%, 90% and 98% intervals."""
    return fan_of(fit, fit.predict(horizon), assets)


def fan_of(fit: BaseFit, forecast: Forecast, assets: Sequence[str] | None = None) -> Plot:
    names, (factor, unit) = style.chosen_assets(fit.returns.columns, assets), _unit(fit)
    horizon, past = len(forecast.days), factor * fit.returns.iloc[-_FAN_HISTORY:]
    bands = {
        level: [factor * forecast.quantile(q) for q in (level, 1 - level)] for level in (0.01, 0.05, 0.25)
    }
    means, ahead = (
        forecast.table().pivot(index="horizon", columns="asset", values="mean"),
        np.arange(1, horizon + 1),
    )
    figure, axes = style.grid(len(names), 2.2)
    for panel, name in zip(axes, names, strict=True):
        panel.plot(np.arange(1 - len(past), 1), past[name], color=style.INK, linewidth=0.8)
        for alpha, (level, (low, high)) in zip((0.15, 0.3, 0.5), bands.items(), strict=True):
            panel.bar(
                ahead,
                (high - low)[name],
                1.0,
                low[name],
                color=style.BLUE,
                alpha=alpha,
                label=f"{1 - 2 * level:.0%} interval",
            )
        panel.plot(ahead, factor * means[name], ".-", color=style.RED, markersize=3, label="mean")
        panel.use_sticky_edges = False
        panel.set(xlabel="trading days from the last", ylabel=unit)
        style.title(panel, name)
    style.legend(figure, axes[0])
    return figure
