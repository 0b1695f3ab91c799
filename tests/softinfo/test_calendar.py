import time

import pandas as pd
import pytest

import softinfo
from softinfo import DataWarning, InputError
from softinfo.calendar import exchange_zone, next_sessions, previous_sessions, session_times


def day_of(published, **options):
    news = pd.DataFrame({"date": [published], "text": ["good"]})
    return f"{softinfo.score_news(news, lexicon={'good': 1}, **options)['date'][0]:%Y-%m-%d}"


@pytest.mark.parametrize(
    ("published", "day"),
    [
        ("2024-03-08T20:30:00Z", "2024-03-08"),
        ("2024-03-09T20:30:00Z", "2024-03-11"),
        ("2024-03-11T20:30:00Z", "2024-03-12"),  # the clocks changed on the 10th
        ("2019-11-29 14:00", "2019-12-02"),  # an early close
        ("2024-03-08 16:00", "2024-03-11"),  # the close itself is too late
        ("2024-03-08", "2024-03-08"),
        ("2024-07-04", "2024-07-05"),
        ("1987-10-17", "1987-10-19"),
        ("1970-01-03", "1970-01-05"),
    ],
)
def test_the_trading_day(published, day):
    assert day_of(published) == day


@pytest.mark.parametrize("zone", ["UTC", "Asia/Tokyo", "America/Los_Angeles"])
def test_the_machines_zone_plays_no_part(monkeypatch, zone):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", zone)
        time.tzset()
        found = [day_of(published) for published in ("1709949600", "1709949600000", "2024-03-08 15:00")]
    time.tzset()
    assert found == ["2024-03-11", "2024-03-11", "2024-03-08"]


def test_another_zone_or_calendar():
    assert day_of("2024-03-08 20:30", timezone="UTC") == "2024-03-08"
    assert day_of("2024-03-08T17:00:00Z", calendar="XLON") == "2024-03-11"
    assert day_of("2024-03-09", calendar="none") == "2024-03-09"
    with pytest.raises(InputError, match="Did you mean 'XNYS'"):
        day_of("2024-03-09", calendar="XNYSE")
    with pytest.raises(InputError, match="timezone"):
        day_of("2024-03-09", timezone="Mars/Olympus")


def test_a_date_before_the_calendar_is_reported():
    news = pd.DataFrame({"date": ["1990-01-04", "2024-03-08"], "text": "good"})
    with pytest.warns(DataWarning, match="outside the calendar"):
        assert len(softinfo.score_news(news, lexicon={"good": 1}, calendar="XTKS")) == 1


def test_days_before_and_after():
    assert list(next_sessions("XNYS", "2024-07-03", 2).day) == [5, 8]
    assert list(previous_sessions("XNYS", "2024-07-05", 2).day) == [2, 3]


def test_opens_and_closes():
    days = pd.to_datetime(["2024-03-08", "2024-03-11", "2024-07-03", "2024-07-04"])  # the last is a holiday
    opens, closes = (
        pd.to_datetime(times, unit="s").strftime("%d %H:%M") for times in session_times("XNYS", days)
    )
    assert list(opens) == ["08 14:30", "11 13:30", "03 13:30", "04 13:30"]
    assert list(closes) == ["08 21:00", "11 20:00", "03 17:00", "04 20:00"]
    assert [times[0] for times in session_times("none", pd.to_datetime(["1970-01-02"]))] == [86_400, 172_800]
    assert (exchange_zone("XNYS").key, exchange_zone("none").key) == ("America/New_York", "UTC")


def test_past_a_calendars_end_weekdays_count_with_a_warning():
    # Shanghai's holidays are announced a year at a time. Five years on, take a Friday after its close.
    friday = pd.Timestamp.now().normalize() + pd.DateOffset(years=5) + pd.offsets.Week(weekday=4)
    monday = friday + pd.Timedelta(days=3)
    with pytest.warns(DataWarning, match="XSHG are known only up to.*Upgrade"):
        assert list(next_sessions("XSHG", friday, 1)) == [monday]
    with pytest.warns(DataWarning, match="Upgrade"):
        found = [day_of(f"{friday:%Y-%m-%d}T{clock}Z", calendar="XSHG") for clock in ("06:59", "07:00")]
    assert found == [f"{friday:%Y-%m-%d}", f"{monday:%Y-%m-%d}"]
