"""What `--help` shows first for the model's commands, and what their long waits are called."""

from softinfo.cli.help import DATA, MODELS, RISK, START, Guide

GUIDES = {
    "demo": Guide(START, ("demo",), "--jobs"),
    "run": Guide(START, ("run softinfo-demo/study.toml",), "--jobs --scheduler"),
    "risk": Guide(
        RISK,
        (
            "risk prices.csv --events events.csv",
            "risk prices.csv --events events.csv --as-of 09:00 --holdings holdings.csv --horizon 10 -o risk.csv",
        ),
        "--events --as-of --event-dates --holdings --horizon --cumulative --report --output",
    ),
    "backtest": Guide(
        MODELS,
        (
            "backtest prices.csv --events events.csv --window 756 --step 252 -o backtest",
            "backtest prices.csv --index d.csv --errors garch -o backtest",
        ),
        "--events --index --models --as-of --holdings --horizon --errors --window --step --start --output",
    ),
    "fit": Guide(
        MODELS,
        ("fit prices/*.csv --index d.csv --errors garch -o fit.nc",),
        "--index --events --regime --errors --start --end --seed --output",
    ),
    "forecast": Guide(
        MODELS,
        ("forecast fit.nc", "forecast fit.nc prices/*.csv --index d.csv --horizon 10 -o forecast.csv"),
        "--index --events --holdings --horizon --cumulative --output",
    ),
    "har": Guide(
        MODELS, ("har djia.csv --garch -o har.nc",), "--garch --index --order --delay --seed --output"
    ),
    "report": Guide(
        MODELS,
        ("report backtest -o report.html", "report d.csv --news news.csv --assets assets.toml -o index.html"),
        "--news --assets --title --output",
    ),
    "simulate": Guide(
        DATA,
        ("simulate --regime III --days 500 -o simulated",),
        "--regime --design --days --series --seed --output",
    ),
}

WAITS = {
    "shmbs_model.volatility.garch": "Fitting each asset's GARCH",
    "shmbs_model.volatility.correlation": "Following the correlation",
    "shmbs_model.mcmc": "Sampling",
    "shmbs_model.structural": "Fitting and forecasting",
    "shmbs_model.har": "Fitting and forecasting",
    "shmbs_model.news": "Weighing prices and news",
    "shmbs_model.news_garch": "Forecasting each asset's risk",
    "shmbs_model.risk": "Working out the risk figures",
    "shmbs_model.results": "Summing up the fit",
    "shmbs_model.backtest": "Backtesting",
    "shmbs_model.simulation": "Simulating",
    "shmbs_model.report": "Drawing the report",
    "shmbs_model.study.demo": "Making up the demo's files",
}
