import pytest

from connectors import InputError, read_news


@pytest.mark.parametrize(
    "content",
    [
        "2020-03-13 Norvex rose, at last.\n\n2020-03-16 Sun sets on Talbo.\n",
        "2020-03-13\tNorvex rose, at last.\n2020-03-16\tSun sets on Talbo.\n",
        "March 13, 2020: Norvex rose, at last.\nMarch 16, 2020 - Sun sets on Talbo.\n",
    ],
)
def test_an_article_on_each_dated_line(write, articles, content):
    expected = [("2020-03-13", "", "Norvex rose, at last."), ("2020-03-16", "", "Sun sets on Talbo.")]
    assert articles(write("n.txt", content)) == expected


@pytest.mark.parametrize(
    ("name", "start"),
    [("2020-03-13-norvex.txt", ""), ("2020/03/13/norvex.txt", ""), ("norvex.txt", "13 March 2020\n")],
)
def test_one_article_in_a_file(write, articles, name, start):
    path = write(name, f"{start}Norvex Gains\n\nSales rose\nin March.\n")
    assert articles(path) == [("2020-03-13", "Norvex Gains", "Sales rose in March.")]


def test_an_article_with_no_date_anywhere(write, articles):
    path = write("norvex.txt", "Sales rose.")
    with pytest.raises(InputError, match="no date"):
        read_news(path)
    assert articles(path, undated="2020-03-13") == [("2020-03-13", "", "Sales rose.")]
