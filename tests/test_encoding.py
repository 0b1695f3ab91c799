"""--encoding reaches every file that a command reads."""

import numpy as np
import pandas as pd
import pytest

from softinfo.calendar import sessions

NAME = "Норвекс"
DAYS = sessions("XNYS", "2019-01-01", "2020-03-13").strftime("%Y-%m-%d")
CLOSES = 100 * np.exp(np.random.default_rng(0).normal(0, 0.01, len(DAYS)).cumsum())
FILES = {
    "news.csv": "date,text\n"
    + "".join(
        f"{day},{NAME} shows {word}.\n" for day, word in zip(DAYS[-4:], ["рост", "спад"] * 2, strict=True)
    ),
    "assets.toml": f'["{NAME}"]\nnames = ["{NAME}"]\n',
    "lexicon.csv": "concept,polarity\nрост,1\n",
    "overlay.csv": "concept,polarity\nспад,-1\n",
    "epu.csv": "date,индекс\n" + "".join(f"{day},{close}\n" for day, close in zip(DAYS, CLOSES, strict=True)),
    "prices.csv": f"date,{NAME}\n"
    + "".join(f"{day},{close}\n" for day, close in zip(DAYS, CLOSES, strict=True)),
    "events.csv": f"date,asset,kind,headline\n{DAYS[-9]},{NAME},other,рост\n",
    "dates.csv": f"asset,date\n{NAME},2020-03-16\n",
    "holdings.csv": f"asset,value\n{NAME},1000\n",
}
WORDS = "--assets assets.toml --lexicon lexicon.csv --overlay overlay.csv --jobs 1"


@pytest.mark.parametrize(
    "command",
    [
        f"score news.csv {WORDS}",
        f"events news.csv {WORDS}",
        f"index news.csv --epu epu.csv {WORDS}",
        "risk prices.csv --events events.csv --event-dates dates.csv --holdings holdings.csv",
    ],
    ids=lambda command: command.split()[0],
)
def test_files_in_another_code_page(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    tables = []
    for encoding in ("utf-8", "cp1251"):
        for name, text in FILES.items():
            (tmp_path / name).write_text(text, encoding=encoding)
        outcome = cli(*command.split(), "--encoding", encoding, "-o", "out.csv")
        assert outcome.code == 0, outcome.err
        tables.append(pd.read_csv("out.csv"))
    assert NAME in set(tables[1]["asset"])
    pd.testing.assert_frame_equal(*tables)
