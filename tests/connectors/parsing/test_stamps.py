import time
from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from connectors.parsing.stamps import CERTAIN, readings

days = st.dates(date(1900, 1, 1), date(2099, 12, 31))
seconds = st.datetimes(datetime(1980, 1, 1), datetime(2099, 12, 31)).map(lambda t: t.replace(microsecond=0))


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-08", " 2024/3/8 ", "2024.03.08", "20240308", "20240308.0", "March 8th, 2024", "08-Mar-24"),
        *("Fri, 8 Mar 2024", "8. März 2024", "8 de marzo de 2024", "2024年3月8日", "2024–03–08"),
        "45359",  # a spreadsheet's 1 January 2024 is 45292, and 8 March is 31 + 29 + 7 days later
    ],
)
def test_spellings_of_a_day(text):
    assert readings(text) == {CERTAIN: date(2024, 3, 8)}


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2024-03-08T20:30:00Z",
            "2024-03-08T20:30:00+0000",
            "2024-03-08 20:30 UTC",
            "2024-03-09T02:00+05:30",
        ),
        *(
            "Fri, 08 Mar 2024 15:30:00 -0500",
            "Fri, 08 Mar 2024 20:30:00 GMT",
            "3:30  PM ET Fri, 8 March 2024",
        ),
        *("2024-03-08 15:30 America/New_York", "March 8, 2024 at 12:30 p.m. PST", "20240308T203000Z"),
        "Fri Mar 08 2024 21:30:00 GMT+0100 (Central European Standard Time)",
    ],
)
def test_spellings_of_an_instant(text):
    assert readings(text) == {CERTAIN: datetime(2024, 3, 8, 20, 30, tzinfo=UTC)}


@pytest.mark.parametrize(("day", "hour"), [(8, 20), (9, 20), (11, 19)])
def test_eastern_time_follows_the_change_of_clocks(day, hour):
    assert readings(f"March {day}, 2024 3:30 PM ET")[CERTAIN] == datetime(2024, 3, day, hour, 30, tzinfo=UTC)


def test_a_time_with_no_zone_is_given_none():
    assert readings("2019-11-29 14:00") == {CERTAIN: datetime(2019, 11, 29, 14)}


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the zone cannot be changed here")
@pytest.mark.parametrize("zone", ["UTC0", "JST-9", "PST8"])
@pytest.mark.parametrize("text", ["1709949600", "1709949600000", "1709949600.0", "1.7099496E+12"])
def test_epoch_is_utc_in_any_local_zone(text, zone, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", zone)
        time.tzset()
        found = readings(text)
    time.tzset()
    # 1709949600 = 19791 days and 2 hours.
    assert found == {CERTAIN: datetime(2024, 3, 9, 2, tzinfo=UTC)}


@pytest.mark.parametrize(
    "text",
    [
        *("", "Jul-18", "July 2018", "2018", "2018-07", "14:30", "yesterday", "2023-02-29", "2024-13-01"),
        *("2024-03-08 25:00", "2024-03-08 10:00 XYZ", "2024-03-08 10:00 Mars/Olympus", "0001-01-01", "1e99"),
    ],
)
def test_what_is_not_a_whole_date_has_no_reading(text):
    assert readings(text) == {}


@given(days, st.sampled_from(["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d %B %Y", "%b %d, %Y", "%A, %B %d, %Y"]))
def test_any_day_reads_back(day, layout):
    assert readings(day.strftime(layout)) == {CERTAIN: day}


@given(days, st.sampled_from("/.-"))
def test_each_order_gives_its_own_day(day, mark):
    assert readings(f"{day.day}{mark}{day.month}{mark}{day.year}")["dmy"] == day
    assert readings(f"{day.month:02}{mark}{day.day:02}{mark}{day.year}")["mdy"] == day


@given(
    seconds,
    st.integers(-48, 56),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S%z", "%a, %d %b %Y %H:%M:%S %z", "%b %d, %Y %I:%M:%S %p %z"]),
)
def test_any_instant_reads_back(moment, quarter_hours, layout):
    moment = moment.replace(tzinfo=timezone(timedelta(minutes=15 * quarter_hours)))
    assert readings(moment.strftime(layout)) == {CERTAIN: moment}


@given(st.integers(300_000_000, 4_000_000_000), st.sampled_from([1, 10**3, 10**6, 10**9]))
def test_any_epoch_reads_back(count, unit):
    expected = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=count)
    assert abs(readings(str(count * unit))[CERTAIN] - expected) < timedelta(milliseconds=1)


@given(st.text("0123456789/-.:+ TZapmMayé²٣", max_size=30) | st.text(max_size=30))
def test_any_text_gives_plausible_dates_or_none(text):
    assert all(1700 <= moment.year < 2200 for moment in readings(text).values())
