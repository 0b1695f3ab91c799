from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from connectors.base.errors import InputError
from connectors.parsing.dates import parse_dates


def test_one_day_past_the_twelfth_settles_the_column():
    assert parse_dates(["03/04/2020", "25/04/2020"], "f", None) == [date(2020, 4, 3), date(2020, 4, 25)]
    assert parse_dates(["03/04/2020", "04/25/2020"], "f", None) == [date(2020, 3, 4), date(2020, 4, 25)]


def test_a_column_that_fits_both_orders_names_the_option():
    with pytest.raises(InputError, match=r"news\.csv.*03/04/2020.*--date-order"):
        parse_dates(["03/04/2020", "05/04/2020"], "news.csv", None)


@pytest.mark.parametrize(("order", "day"), [("dmy", date(2020, 4, 3)), ("mdy", date(2020, 3, 4))])
def test_the_option_settles_an_unclear_column(order, day):
    assert parse_dates(["03/04/2020"], "f", order) == [day]


def test_a_day_equal_to_its_month_needs_no_option():
    assert parse_dates(["04/04/2020"], "f", None) == [date(2020, 4, 4)]


def test_mixed_orders_are_refused_or_filtered_by_the_option():
    cells = ["25/04/2020", "04/26/2020"]
    with pytest.raises(InputError, match=r"mixes.*25/04/2020.*04/26/2020"):
        parse_dates(cells, "f", None)
    assert parse_dates(cells, "f", "dmy") == [date(2020, 4, 25), None]


def test_short_years_come_first_or_last_as_the_run_of_days_shows():
    expected = [date(2020, 5, day) for day in (26, 27, 28)]
    assert parse_dates(["20/05/26", "20/05/27", "20/05/28"], "f", None) == expected
    assert parse_dates(["26/05/20", "27/05/20", "28/05/20"], "f", None) == expected
    assert parse_dates(["05/26/20", "05/27/20", "05/28/20"], "f", None) == expected


@given(
    st.lists(st.dates(date(1990, 1, 1), date(2060, 1, 1)), min_size=1, max_size=12),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m-%d-%Y"]),
)
def test_a_column_is_read_rightly_or_refused(days, layout):
    cells = [day.strftime(layout) for day in days]
    if all(day.day <= 12 for day in days) and any(day.day != day.month for day in days):
        with pytest.raises(InputError, match="--date-order"):
            parse_dates(cells, "f", None)
    else:
        assert parse_dates(cells, "f", None) == days
