"""What `--help` shows first for the commands on news, and what their long waits are called."""

from softinfo.cli.help import DATA, RISK, TONE, Guide

GUIDES = {
    "events": Guide(
        RISK,
        ("events news.csv -o events.csv", "events news.csv --assets assets.toml -o events.csv"),
        "--assets --asset-column --timezone --calendar --output",
    ),
    "score": Guide(
        TONE,
        (
            "score news.csv --assets assets.toml --method finance -o scores.csv",
            "score news.csv --method hf:ProsusAI/finbert --level article",
        ),
        "--assets --method --level --asset-column --score-column --output",
    ),
    "explain": Guide(
        TONE,
        (
            'explain "Norvex misses estimates" --method finance',
            'explain "Norvex to report results on Thursday"',
        ),
        "--assets --method --date",
    ),
    "index": Guide(
        TONE,
        ("index news.csv --assets assets.toml --method finance -o d.csv",),
        "--assets --epu --method --weights --news-lag --start --end --output",
    ),
    "trace": Guide(
        TONE, ("trace d.csv 2023-06-30 news.csv --assets assets.toml",), "--assets --asset --output"
    ),
    "fetch": Guide(DATA, (), ""),
    "fetch news": Guide(
        DATA,
        (
            "fetch news AAPL MSFT --start 2024-01-01 -o news.jsonl",
            "fetch news AAPL --source yahoo -o news.jsonl",
        ),
        "--source --start --end --output",
    ),
    "fetch prices": Guide(
        DATA,
        ("fetch prices AAPL MSFT --bars --start 2020-01-01 -o prices.csv",),
        "--bars --start --end --output",
    ),
    "fetch epu": Guide(DATA, ("fetch epu -o epu.csv",), "--output --refresh"),
    "fetch nyt": Guide(
        DATA, ("fetch nyt --start 2020-01 --end 2020-12 -o nyt.jsonl",), "--start --end --output"
    ),
    "fetch feed": Guide(DATA, ("fetch feed https://example.com/rss -o news.jsonl",), "--full-text --output"),
}

WAITS = {
    "connectors.fetch": "Downloading",
    "connectors.prices": "Reading prices",
    "connectors.files.writing": "Writing the table",
    "softinfo.calendar": "Building the exchange's calendar",
    "softinfo.text": "Reading and scoring the news",
    "softinfo.index": "Building the index",
    "softinfo.events": "Finding events",
    "softinfo.events.table": "Reading the events",
}
