import math

import numpy as np
import pandas as pd
import pytest

import softinfo
from softinfo import DataWarning, InputError, build_index, load_index

DAYS = pd.bdate_range("2024-03-04", "2024-03-08")
# The first three days train: EPU has mean 110 and sd 10; news has mean 0.2 and sd sqrt(0.02).
EPU = pd.Series([80.0, 100, 110, 120, 140, 90], DAYS.insert(0, "2024-03-01"))
SCORES = pd.DataFrame(
    {"date": DAYS[[0, 2, 3]], "asset": "norvex", "score": [0.1, 0.3, 0.6], "articles": [1, 3, 4]}
)
EPU_Z, NEWS_Z = np.array([-1, 0, 1, 3, -2]), np.array([-0.1, 0, 0.1, 0.4, 0]) / math.sqrt(0.02)


def build(scores=SCORES, epu=EPU, **options):
    return build_index(scores, epu, **{"end": "2024-03-08", "train_end": "2024-03-06", **options})


def test_d_is_the_sum_of_z_scores_from_the_training_days():
    index = build()
    columns = [
        "date",
        "asset",
        "epu",
        "news",
        "articles",
        "epu_z",
        "news_z",
        "epu_weight",
        "news_weight",
        "d",
    ]
    assert list(index.table.columns[:10]) == columns
    assert index.d["norvex"].tolist() == pytest.approx(EPU_Z + NEWS_Z)
    assert index.table["news"].isna().tolist() == [False, True, False, False, True]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"weights": (-0.5, 2)}, -0.5 * EPU_Z + 2 * NEWS_Z),
        ({"weights": "1,0"}, EPU_Z),
        ({"weights": (0, 1), "epu": None}, NEWS_Z),  # nothing is downloaded
        ({"weights": (0, 1), "empty_days": "last"}, NEWS_Z[[0, 0, 2, 3, 3]]),
        ({"weights": (1, 0), "smoothing": 1}, [-1, -0.5, 0.25, 1.625, -0.1875]),
        (
            {"weights": (1, 0), "epu_lag": 1, "train_start": "2024-03-05", "train_end": "2024-03-07"},
            [-3, -1, 0, 1, 3],
        ),
        ({"weights": (0, 1), "news_lag": 1, "train_end": "2024-03-07"}, [0, *NEWS_Z[:4]]),
        # The weighted mean is 0.25, and the squares of the scaled gaps sum to 0.03.
        ({"weights": (0, 1), "by_count": True}, np.array([-0.15, 0, 0.05 * 3**0.5, 0.7, 0]) / 0.03**0.5),
    ],
)
def test_each_choice_and_that_the_file_keeps_it(tmp_path, options, expected):
    index = build(**options)
    assert index.d["norvex"].tolist() == pytest.approx(list(expected))
    index.rebuild().save(tmp_path / "d.csv")
    again = load_index(tmp_path / "d.csv").rebuild(
        options.get("train_start"), options.get("train_end", "2024-03-06")
    )
    assert again.d["norvex"].tolist() == pytest.approx(list(expected))


@pytest.mark.parametrize("name", ["d.csv", "d.jsonl", "d.parquet"])
def test_a_saved_index_opens_whole(tmp_path, name):
    index = build(by_count=True, smoothing=2)
    index.save(tmp_path / name)
    pd.testing.assert_frame_equal(load_index(tmp_path / name).table, index.table, check_exact=True)


def test_later_days_change_nothing_earlier():
    options = {"smoothing": 2, "empty_days": "last", "by_count": True}
    changed = build(
        SCORES.assign(score=[0.1, 0.3, -9], articles=[1, 3, 50]),
        EPU.mask(EPU.index > "2024-03-06", 999),
        **options,
    )
    pd.testing.assert_frame_equal(changed.d[:3], build(**options).d[:3], check_exact=True)


def test_too_little_news_gives_zero_and_names_the_asset():
    with pytest.warns(DataWarning, match="'norvex'") as caught:
        assert not build(SCORES[:1]).table["news_z"].any()
    assert ["too few" in str(found.message) for found in caught] == [True, False]  # and then that it is thin


def test_a_short_gap_in_epu_is_carried_and_a_long_one_refused():
    with pytest.warns(DataWarning, match="carried forward"):
        assert build(epu=EPU.drop(DAYS[3])).table["epu"].tolist() == [100, 110, 120, 120, 90]
    with pytest.raises(InputError, match=r"2024-03-14 to 2024-03-15.*--end"):
        build(end="2024-03-15")


def test_scores_of_any_level_give_one_index(fixtures):
    options = {"assets": fixtures / "assets.toml", "lexicon": fixtures / "lexicon.csv"}
    built = [
        build_index(
            softinfo.score_news(fixtures / "news.csv", level=level, **options),
            weights=(0, 1),
            end="2024-03-08",
        )
        for level in ("day", "article", "sentence")
    ]
    for index in built[1:]:
        pd.testing.assert_frame_equal(index.table, built[0].table)


def test_ones_own_signal_is_used_as_given():
    index = load_index(pd.DataFrame({"date": DAYS, "asset": "norvex", "d": [5.0, 6, 7, 8, 9]}))
    assert index.rebuild(DAYS[0], DAYS[2]).d["norvex"].tolist() == [5, 6, 7, 8, 9]


def test_two_spellings_of_an_accent_are_one_asset():
    table = pd.DataFrame({"date": DAYS[:2], "asset": ["caf\u00e9", "cafe\u0301"], "d": [1.0, 2]})
    assert load_index(table).d["caf\u00e9"].tolist() == [1, 2]


def test_a_table_that_contradicts_itself():
    table = build().table
    with pytest.raises(InputError, match="mixes recipes"):
        load_index(table.assign(news_lag=[0, 0, 0, 1, 1]))
    with pytest.raises(InputError, match="two different rows"):
        load_index(pd.concat([table, table.assign(d=0)]))
    with pytest.raises(InputError, match="Upgrade"):
        load_index(table.assign(format_version=99))
    with pytest.warns(DataWarning, match="to use your own d"):
        load_index(table.assign(d=7))


@pytest.fixture
def scoring(fixtures):
    return ["--assets", fixtures / "assets.toml", "--lexicon", fixtures / "lexicon.csv"]


def test_the_command_sums_up_and_a_day_can_be_traced(cli, fixtures, scoring, tmp_path):
    news, index = fixtures / "news.csv", tmp_path / "d.csv"
    code, _, err = cli("index", news, *scoring, "--weights", "0,1", "--news-lag", 1, "-o", index)
    assert code == 0
    assert "7 articles" in err
    assert "news on 43% of days" in err  # 3 of 7
    assert "News for 'talbo' is thin" in err

    traced = softinfo.trace_day(index, "2024-03-05", news, scoring[1], "norvex", lexicon=scoring[3])
    assert traced.sentences["id"].tolist()[0] == "a"
    assert sorted(traced.sentences["part"]) == pytest.approx([-0.9 / 8, 0.9 / 8, 1.7 / 8])
    assert "+0.2125  [a]  Norvex profit is good" in cli("trace", index, "2024-03-05", news, *scoring).out
    assert "do not add up" in cli("trace", index, "2024-03-05", news, *scoring[:2]).err
    assert "nearest trading day in it is 2024-03-11" in cli("trace", index, "2024-03-09", news, *scoring).err
