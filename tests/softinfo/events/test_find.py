import io

import pandas as pd
import pytest

from softinfo import DataWarning, InputError
from softinfo.events.find import find_events
from softinfo.events.table import load_events

INTERFACE = "id time date asset kind expected_date score headline format_version".split()
OPTIONS = {"method": "finance", "jobs": 1}


def events(rows, assets=None, **options):
    return find_events(
        pd.DataFrame(rows, columns=["time", "ticker", "headline"]), assets, **OPTIONS, **options
    )


def history(ticker, name, count=8):
    return [
        (f"2024-01-{day + 2:02}T15:00Z", ticker, f"{name} opens shop number {day}") for day in range(count)
    ]


def test_each_ticker_of_a_cell_gets_its_row():
    found = events([("2024-01-22T15:00Z", "NVX, TLBO", "Norvex and Talbo to merge")])
    assert set(INTERFACE) <= set(found.columns)
    assert found[["asset", "kind"]].to_numpy().tolist() == [["NVX", "deal"], ["TLBO", "deal"]]


@pytest.mark.parametrize(
    ("time", "utc", "day", "tomorrow"),
    [
        ("2024-01-22T20:59Z", "2024-01-22 20:59", "2024-01-22", "2024-01-23"),
        ("2024-01-22T21:01Z", "2024-01-22 21:01", "2024-01-23", "2024-01-23"),
        ("2024-01-23T02:00Z", "2024-01-23 02:00", "2024-01-23", "2024-01-23"),  # still Monday in New York
        ("2024-07-22 16:01", "2024-07-22 20:01", "2024-07-23", "2024-07-23"),
        ("2024-01-22", "2024-01-23 04:59", "2024-01-23", "2024-01-23"),
        ("2024-01-22 00:00:00", "2024-01-23 04:59", "2024-01-23", "2024-01-23"),
        ("2024-01-19", "2024-01-20 04:59", "2024-01-22", "2024-01-20"),
    ],
)
def test_the_clock(time, utc, day, tomorrow):
    row = events([(time, "NVX", "Norvex to report results tomorrow")]).iloc[0]
    assert row["time"] == pd.Timestamp(utc, tz="UTC")
    assert (row["date"], row["expected_date"]) == (pd.Timestamp(day), pd.Timestamp(tomorrow))


def test_dates_with_no_times_are_reported():
    with pytest.warns(DataWarning, match="1 of 1 events have a date and no time"):
        events([("2024-01-22", "NVX", "Norvex hires")])


@pytest.mark.parametrize("assets", [None, {"NVX": {"names": ["Norvex"], "tickers": ["NVX"]}}])
def test_an_article_that_is_only_tagged_is_no_event_of_the_company(assets):
    later = [
        "Talbo to report results on Thursday",
        "7 stocks to buy before earnings",
        "Norvex to report results",
    ]
    found = events(
        history("NVX", "Norvex") + [(f"2024-01-22T15:0{i}Z", "NVX", text) for i, text in enumerate(later)],
        assets,
    )
    assert found[["about", "kind"]][-3:].to_numpy().tolist() == [
        [False, "other"],
        [False, "other"],
        [True, "results_due"],
    ]


@pytest.mark.parametrize("assets", [None, {"NVX": {"names": ["Norvex"], "tickers": ["NVX"]}}])
@pytest.mark.parametrize("tickers", ["NVX", "TLBO, NVX", "NVX, 6502, BRK."])
def test_the_tickers_that_close_a_wire_headline_are_only_tags(assets, tickers):
    later = ["Ad firm Talbo's profit falls", "Norvex's profit falls"]
    rows = [(f"2024-01-22T15:0{i}Z", "NVX", f"{text} ({tickers})") for i, text in enumerate(later)]
    assert events(history("NVX", "Norvex") + rows, assets)["about"][-2:].tolist() == [False, True]


@pytest.mark.parametrize(("tickers", "about"), [("NVX, TLBO", True), ("TLBO, NVX", False)])
def test_with_no_name_known_the_first_closing_ticker_is_the_subject(tickers, about):
    assert (
        events([("2024-01-22T15:00Z", "NVX", f"Crane maker's profit falls ({tickers})")])["about"][0] == about
    )


def test_a_name_of_everyday_words_is_learned_whole():
    later = ["General Cables to report results", "General Foundry to report results"]
    found = events(
        history("GFY", "General Foundry")
        + [(f"2024-01-22T15:0{i}Z", "GFY", text) for i, text in enumerate(later)]
    )
    assert found["about"][-2:].tolist() == [False, True]


def test_a_diary_of_results_counts_for_its_tags():
    found = events(
        [*history("NVX", "Norvex"), ("2024-01-22T15:00Z", "NVX", "Major earnings before Tuesday's open")]
    )
    assert found.iloc[-1][["kind", "about", "when"]].tolist() == ["results_due", False, "before"]


def test_with_a_list_names_count_without_a_tag():
    news = pd.DataFrame({"date": ["2024-01-22 10:00"], "text": ["Talbo CEO resigns. The weather was fine."]})
    found = find_events(news, {"norvex": {"names": ["Norvex"]}, "talbo": {"names": ["Talbo"]}}, **OPTIONS)
    assert found[["asset", "kind"]].to_numpy().tolist() == [["talbo", "officers"]]


def test_no_row_depends_on_later_news_or_on_the_order_of_the_file():
    early = [("2024-01-01T15:00Z", "NVX", "Talbo reports Q4 results"), *history("NVX", "Norvex", 4)]
    repeat = [(f"2024-01-09T{hour}:00Z", "NVX", "Norvex is sued") for hour in (13, 19)]
    late = [(f"2024-02-{day + 1:02}T15:00Z", "NVX", f"Talbo wins order {day}") for day in range(25)]
    alone, whole = events(early + repeat[:1]), events((early + repeat + late)[::-1])
    pd.testing.assert_frame_equal(whole[: len(alone)], alone)
    assert len(whole) == len(alone) + len(late)


@pytest.mark.parametrize("name", ["events.csv", "events.jsonl", "events.parquet"])
def test_the_command_writes_what_the_models_read_back(cli, tmp_path, name):
    rows = [
        ("2024-01-22T15:00Z", "NA", "=Norvex to report results on Friday after the close"),
        *history("0700", "Talbo", 2),
    ]
    pd.DataFrame(rows, columns=["time", "ticker", "headline"]).to_csv(tmp_path / "news.csv", index=False)
    code, _, err = cli(
        "events", tmp_path / "news.csv", "--method", "finance", "--jobs", 1, "-o", tmp_path / name
    )
    assert (code, "1 results_due" in err) == (0, True)
    pd.testing.assert_frame_equal(load_events(tmp_path / name), events(rows))


def test_a_table_of_ones_own_needs_only_date_asset_and_kind():
    found = load_events(pd.read_csv(io.StringIO("date,asset,kind\n2024-07-22,NVX,results_due\n")))
    assert found.iloc[0][["time", "about"]].tolist() == [pd.Timestamp("2024-07-23 03:59Z"), True]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,ticker,headline\n2024-01-22,NVX,Norvex hires\n", "softinfo events NEWS"),
        ("date,asset,kind,format_version\n2024-01-22,NVX,other,99\n", "Upgrade"),
        ("date,asset,kind,time\n2024-01-22,NVX,other,soon\n", "is not a date"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, content, message):
    (tmp_path / "events.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        load_events(tmp_path / "events.csv")


def test_explain_says_why(cli):
    _, out, _ = cli(
        "explain",
        "Norvex to report results Thursday after the close",
        "--date",
        "2024-01-22",
        "--method",
        "finance",
    )
    assert "results_due, since results will be reported ('to report results')" in out
    assert "Thursday 2024-01-25 after the close" in out
