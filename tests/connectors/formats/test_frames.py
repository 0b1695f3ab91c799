import gzip

import pandas as pd
import pytest

from connectors import InputError, read_news

FRAME = pd.DataFrame(
    {
        "date": pd.to_datetime(["2020-03-13 21:05Z", "2020-03-16 09:30Z"]),
        "title": ["Up", "Down"],
        "text": ["Far", None],
    }
)
EXPECTED = [("2020-03-13T21:05:00+00:00", "Up", "Far"), ("2020-03-16T09:30:00+00:00", "Down", "")]


def test_a_frame_and_its_parquet_file_agree(write, articles):
    assert articles(FRAME) == EXPECTED
    assert articles(write("n.parquet", FRAME.to_parquet())) == EXPECTED
    assert articles(write("n.parquet.gz", gzip.compress(FRAME.to_parquet()))) == EXPECTED


def test_dates_in_an_unnamed_index(write, articles):
    assert articles(write("n.parquet", FRAME.set_index("date").rename_axis(None).to_parquet())) == EXPECTED


def test_a_cut_off_parquet_file_is_refused(write):
    with pytest.raises(InputError, match="cannot be read as Parquet"):
        read_news(write("n.parquet", FRAME.to_parquet()[:-20]))
