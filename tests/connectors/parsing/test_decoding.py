import pytest

from connectors import DataWarning, InputError, read_news

TABLE = "date,text\n2020-03-02,Café’s profit rose €5\n"
EXPECTED = [("2020-03-02", "", "Café’s profit rose €5")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_in_any_form(write, articles, encoding):
    assert articles(write("n.csv", TABLE, encoding)) == EXPECTED


@pytest.mark.parametrize("ending", ["\r\n", "\r", "\r\r\n"])
def test_any_line_end(write, articles, ending):
    assert articles(write("n.csv", TABLE.replace("\n", ending))) == EXPECTED


def test_windows_text_is_read_with_a_warning(write, articles):
    with pytest.warns(DataWarning, match="Windows-1252.*--encoding"):
        assert articles(write("n.csv", TABLE, "cp1252")) == EXPECTED


def test_another_alphabet_needs_the_option(write, articles):
    path = write("n.csv", "date,text\n2020-03-02,Прибыль\n", "cp1251")
    with pytest.raises(InputError, match=r"row 2.*--encoding"):
        read_news(path)
    assert articles(path, encoding="cp1251") == [("2020-03-02", "", "Прибыль")]


def test_a_byte_order_mark_outranks_the_option(write, articles):
    assert articles(write("n.csv", TABLE, "utf-16"), encoding="cp1251") == EXPECTED


def test_a_binary_file_is_refused(write):
    with pytest.raises(InputError, match="not text"):
        read_news(write("n.csv", bytes(range(256)) * 4))
