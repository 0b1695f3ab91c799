import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from connectors.base.errors import InputError
from connectors.parsing.numbers import decimal_mark, parse_number


@pytest.mark.parametrize(
    ("cell", "mark", "value"),
    [
        ("1,234.5", "point", 1234.5),
        ("1.234,5", "comma", 1234.5),
        ("1\u202f234,5 €", "comma", 1234.5),
        ("1'234.5", "point", 1234.5),
        ("1,23,456.5", "point", 123456.5),
        (" $212.25 ", "point", 212.25),
        ("USD 5", "point", 5),
        ("(3.5)", "point", -3.5),
        ("−3.5", "point", -3.5),
        ("3.5-", "point", -3.5),
        ("-$3.5", "point", -3.5),
        ("0.14%", "point", 0.0014),
        ("1,5E+03", "comma", 1500),
        (".5", "point", 0.5),
    ],
)
def test_numbers_as_people_write_them(cell, mark, value):
    assert parse_number(cell, mark) == value


@pytest.mark.parametrize("cell", ["", ".", "-", "N/A", "#N/A", "null", "NaN"])
def test_words_for_missing(cell):
    assert math.isnan(parse_number(cell, "point"))


@pytest.mark.parametrize(
    "cell", ["about 5", "1,23.4", "1.2.3", "inf", "1e999", "#DIV/0!", "5M", "1_000", "(5"]
)
def test_what_is_not_a_number(cell):
    assert parse_number(cell, "point") is None


def test_the_mark_comes_from_the_column_then_the_option_then_the_table():
    assert decimal_mark(["1,234", "12,5"], [], "f", "point") == "comma"
    assert decimal_mark(["1,234"], ["12,5"], "f", "point") == "point"
    assert decimal_mark(["1,234"], ["12,5"], "f", None) == "comma"


@pytest.mark.parametrize("cells", [["1,234", "2,345"], ["1.5", "2,5"]])
def test_an_unclear_or_mixed_mark_names_the_option(cells):
    with pytest.raises(InputError, match="--decimal"):
        decimal_mark(cells, [], "f", None)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_reads_back_exactly(value):
    assert parse_number(repr(value), "point") == value
    assert parse_number(repr(value).replace(".", ","), "comma") == value


@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=8),
    st.sampled_from([",.", ".,", " ,", "'.", "\xa0,"]),
)
def test_any_grouped_column_reads_back(cents, marks):
    cells = [f"{amount / 100:,.2f}".translate(str.maketrans(",.", marks)) for amount in cents]
    mark = decimal_mark(cells, [], "f", None)
    assert [parse_number(cell, mark) for cell in cells] == [amount / 100 for amount in cents]


@given(
    st.text("0123456789.,' -+eE%$()²٣", max_size=12) | st.text(max_size=12),
    st.sampled_from(["point", "comma"]),
)
def test_any_text_gives_a_finite_number_or_none(cell, mark):
    value = parse_number(cell, mark)
    assert value is None or not math.isinf(value)
