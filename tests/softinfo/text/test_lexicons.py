import openpyxl
import pandas as pd
import pytest

import softinfo
from softinfo import DataWarning, InputError
from softinfo.text import lexicons
from softinfo.text.lexicons import read_lexicon

EXPECTED = {"zesty": 0.5, "dull_day": -0.25}
LAYOUTS = {
    "plain.csv": "concept,polarity\nzesty,0.5\nDull Day,-0.25\n",
    "european.csv": "\ufeffConcept;Polarity\r\nzesty;0,5\r\ndull day;-0,25\r\n",
    "six.py": "senticnet = {}\n"
    "senticnet['zesty'] = ['0', '0', '0', '0', '#a', '#b', 'negative', '0.5', 'a', 'b', 'c', 'd', 'e']\n"
    "senticnet['dull_day'] = ['0', '0', '0', '0', '#a', '#b', 'negative', '-0.25', 'a', 'b', 'c', 'd', 'e']\n",
    "newer.py": "raise SystemExit\n"
    "senticnet['zesty'] = [0, 0.1, 0, 0, '#a', None, 'positive', 0.5, 'a', 'b', 'c', 'd', 'e']\n"
    'senticnet["dull_day"] = [0, 0, 0, 0, "#a", None, "negative", -0.25, "a", "b", "c", "d", "e"]\n',
    "translated.py": "senticnet['zesty'] = ['0', '0', '0', '0', '#a', '#b', '0.5', 'a', 'b', 'c', 'd', 'e']\n"
    "senticnet['dull_day'] = ['0', '0', '0', '0', '#a', '#b', '-0.25', 'a', 'b', 'c', 'd', 'e']\n",
    "five.txt": "CONCEPT\t\tPOLARITY\tINTENSITY\nzesty\t\t\tpositive\t0.5\ndull_day\tnegative\t\t-0.25\n",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout(tmp_path, name):
    (tmp_path / name).write_text(LAYOUTS[name], encoding="utf-8")
    assert read_lexicon(tmp_path / name) == EXPECTED


def test_senticnets_workbook(tmp_path):
    columns = {
        "CONCEPT": list(EXPECTED),
        "POLARITY VALUE": ["positive", "negative"],
        "POLARITY INTENSITY": list(EXPECTED.values()),
    }
    pd.DataFrame(columns).to_excel(tmp_path / "s.xlsx", index=False)
    assert read_lexicon(tmp_path / "s.xlsx") == EXPECTED


def test_loughran_and_mcdonalds_layouts(tmp_path):
    (tmp_path / "master.csv").write_text(
        "Word,Seq_num,Negative,Positive\nZESTY,1,0,2009\nDULL,2,2011,0\nGONE,3,-2020,0\nTABLE,4,0,0\n"
    )
    book = openpyxl.Workbook()
    for sheet, word in (("Negative", "DULL"), ("Positive", "ZESTY"), ("Uncertainty", "MAYBE")):
        book.create_sheet(sheet).append([word, 2009])
    book.save(tmp_path / "lists.xlsx")
    (tmp_path / "LM_Negative.csv").write_text("DULL\nDRAB\n")
    assert (
        read_lexicon(tmp_path / "master.csv")
        == read_lexicon(tmp_path / "lists.xlsx")
        == {"zesty": 1, "dull": -1}
    )
    assert read_lexicon(tmp_path / "LM_Negative.csv") == {"dull": -1, "drab": -1}


def test_words_that_look_missing_are_words(tmp_path):
    (tmp_path / "a.csv").write_text("concept,polarity\nnull,-1\nnan,1\n")
    assert read_lexicon(tmp_path / "a.csv") == {"null": -1, "nan": 1}


def test_an_overlay_keeps_the_rest(tmp_path):
    (tmp_path / "a.csv").write_text("concept,polarity\nfall,-1\n")
    assert softinfo.explain("Stocks fall", overlay=tmp_path / "a.csv").scores == {
        "all": pytest.approx((0.9 - 1.5) / 2)
    }


def test_bad_rows_are_reported_and_a_bad_file_refused(tmp_path):
    (tmp_path / "a.csv").write_text("concept,polarity\ngood,1\nodd,much\n")
    with pytest.warns(DataWarning, match="row 3"):
        assert read_lexicon(tmp_path / "a.csv") == {"good": 1}
    (tmp_path / "a.csv").write_text("concept,colour\ngood,red\n")
    with pytest.raises(InputError, match=r"a\.csv has no column of polarities"):
        read_lexicon(tmp_path / "a.csv")


def test_stray_marks_are_removed_and_an_empty_polarity_is_reported(tmp_path):
    (tmp_path / "a.csv").write_text("concept,polarity\n<b>good</b>&nbsp;,1\nodd,\n")
    with pytest.warns(DataWarning, match="no polarity.*row 3"):
        assert read_lexicon(tmp_path / "a.csv") == {"good": 1}


def test_a_damaged_cache_of_senticnet_is_rebuilt(tmp_path, monkeypatch):
    monkeypatch.setenv("SOFTINFO_CACHE", str(tmp_path))
    lexicons.senticnet.__wrapped__()
    (cached,) = tmp_path.rglob("*.json")
    cached.write_text('{"fall": 0')
    assert lexicons.senticnet.__wrapped__()["surge"] == pytest.approx(-0.82, abs=0.005)


@pytest.mark.parametrize(
    "rows",
    [
        "Total,0.25",
        "total,0.25",
        "TOTAL:,2",
        "Grand Total,9",
        "Total,0.25\nAverage,0.125",
        "Total (2 words),0",
    ],
)
def test_a_total_row_is_not_a_word(tmp_path, rows):
    (path := tmp_path / "own.csv").write_text(LAYOUTS["plain.csv"] + rows + "\n")
    with pytest.warns(DataWarning, match="sums up the others"):
        assert read_lexicon(path) == EXPECTED


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("good,1\nbad,-0.5\ntotal,0.1", {"total": 0.1}),
        ("GOOD,1\nTOTAL,0.1\nBAD,-0.5", {"total": 0.1}),
        ("Good,1\nBad,-0.5\nMean,-0.7", {"mean": -0.7}),
        ("good,1\nbad,-0.5\nTotal,0.5\ntotal loss,-1", {"total_loss": -1}),
    ],
)
def test_total_can_be_a_word(tmp_path, rows, expected):
    (path := tmp_path / "own.csv").write_text(f"concept,polarity\n{rows}\n")
    assert read_lexicon(path) == {"good": 1, "bad": -0.5} | expected


def test_the_encoding_reaches_lexicons_and_asset_lists(tmp_path):
    (tmp_path / "own.csv").write_text("concept,polarity\nрост,0.5\n", encoding="cp1251")
    (tmp_path / "own.toml").write_text('[norvex]\nnames = ["Норвекс"]\n', encoding="cp1251")
    options = {"assets": tmp_path / "own.toml", "lexicon": tmp_path / "own.csv", "encoding": "cp1251"}
    news = pd.DataFrame({"date": ["2024-03-04"], "text": ["Норвекс рост"]})
    assert softinfo.score_news(news, **options)["score"].tolist() == [0.25]
    assert softinfo.explain("Норвекс рост", **options).scores == {"norvex": 0.25}
