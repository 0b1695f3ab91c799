from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

import pytest

from connectors import InputError
from connectors.base.options import NewsOptions
from connectors.base.settings import Settings, option, split_options


@dataclass(frozen=True)
class Study(Settings):
    draws: int = option(1, "")
    weights: tuple[float, float] | None = option(None, "")
    train_end: date | None = option(None, "")
    calendar: Literal["XNYS", "none"] | None = option(None, "")
    quiet: bool = option(False, "")
    folder: Path | None = option(None, "")
    lags: dict[str, int] | None = option(None, "")


@pytest.mark.parametrize(
    ("name", "given", "value"),
    [
        ("draws", " 20 ", 20),
        ("draws", 20.0, 20),
        ("weights", "1/4, 0.75", (0.25, 0.75)),
        ("weights", [1, 0], (1.0, 0.0)),
        ("weights", "None", None),
        ("train_end", "2016-12-31", date(2016, 12, 31)),
        ("calendar", "xnys", "XNYS"),
        ("calendar", "none", "none"),
        ("quiet", "Yes", True),
        ("folder", "out", Path("out")),
        ("lags", "epu=2, news=1", {"epu": 2, "news": 1}),
    ],
)
def test_flags_and_toml_values_take_the_declared_type(name, given, value):
    assert getattr(Study(**{name: given}), name) == value


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("draws", 2.5, r"draws \(--draws\) must be a whole number, not 2.5"),
        ("draws", True, "whole number"),
        ("weights", "1", "2 values"),
        ("weights", "nan,1", "a number"),
        ("weights", "1/0,1", "a number"),
        ("train_end", "31/12/2016", "--train-end.*YYYY-MM-DD"),
        ("calendar", "XLON", "'XNYS' or 'none'"),
        ("quiet", "", "true or false"),
    ],
)
def test_a_wrong_value_names_the_option_and_what_it_takes(name, given, message):
    with pytest.raises(InputError, match=message):
        Study(**{name: given})


def test_a_mistyped_key_gets_the_nearest_right_one():
    with pytest.raises(InputError, match=r"Unknown setting 'trian_end'\. Did you mean 'train_end'"):
        Study.from_mapping({"trian_end": "2016-12-31"})


def test_keys_reach_their_group_in_any_case_and_with_hyphens():
    study, news = split_options({"Train-End": "2016-12-31", "STRICT": True}, Study, NewsOptions)
    assert (study.train_end, news.strict) == (date(2016, 12, 31), True)
    assert Study.from_mapping(study.to_mapping()) == study


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("delimiter", ";;"),
        ("delimiter", '"'),
        ("encoding", "klingon"),
        ("encoding", "hex"),
        ("where", "Business"),
    ],
)
def test_reading_options_that_make_no_sense(name, given):
    with pytest.raises(InputError, match=f"--{name}"):
        NewsOptions(**{name: given})
