import pytest

from connectors import read_news


@pytest.fixture
def write(tmp_path):
    """Put text or bytes in a file, with its line ends as given."""

    def save(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def articles():
    """The date, headline and text of each article in a source."""

    def read(source, **options):
        table = read_news(source, **options)
        return list(zip(table["date"], table["headline"], table["text"], strict=True))

    return read


@pytest.fixture
def by_day():
    """A dated Series as a dictionary of its known values."""
    return lambda series: {f"{day:%Y-%m-%d}": value for day, value in series.dropna().items()}
