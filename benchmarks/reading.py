"""Reading large files: the memory for Nexis exports as they grow, and the time for bars beside pandas."""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, show, timed

COUNT = """
import sys
from connectors.base.options import NewsOptions
from connectors.base.report import ReadReport
from connectors.news.reader import iter_news
assert sum(map(len, iter_news(sys.argv[1], NewsOptions(), ReadReport()))) == int(sys.argv[2])
"""
READERS = {
    "read_bars": "import sys, connectors; connectors.read_bars(sys.argv[1])",
    "pandas, unchecked": "import sys, pandas; pandas.read_csv(sys.argv[1]).pivot(index='date', columns='ticker')",
}
WORD = '<w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"><w:body>'


def run_measured(code, *given):
    """Seconds and peak megabytes, on Linux. The peak that `wait4` gives is never below this process's own."""
    peak = "\nprint(open('/proc/self/status').read().partition('VmHWM:')[2].split()[0])"
    seconds, printed = timed(
        lambda: subprocess.check_output([sys.executable, "-c", code + peak, *map(str, given)])
    )
    return seconds, int(printed) / 1024


def paragraphs(count, is_uni):
    """Articles of 300 words."""
    random = np.random.default_rng(0)
    words = np.array(["".join(random.choice(list("aeioubcdlmnrst"), 6)) for _ in range(500)])
    for number in range(1, count + 1):
        headline, date = f"Norvex news {number}", f"March {number % 28 + 1}, 2019 Monday"
        story = [" ".join(row) + "." for row in words[random.integers(500, size=(5, 60))].tolist()]
        if is_uni:
            yield from (headline, "Wire", date, "Length: 300 words", "Body", *story, "End of Document")
        else:
            yield from (f"{number} of {count} DOCUMENTS", "Wire", date, headline, "LENGTH: 300 words", *story)
            yield "LOAD-DATE: April 1, 2019"


def write_export(path, count):
    if path.suffix == ".docx":
        with zipfile.ZipFile(path, "w") as archive, archive.open("word/document.xml", "w") as file:
            file.write(WORD.encode())
            file.writelines(
                f"<w:p><w:r><w:t>{text}</w:t></w:r></w:p>".encode() for text in paragraphs(count, True)
            )
            file.write(b"</w:body></w:document>")
        return
    form = "<DIV><P><SPAN>{}</SPAN></P></DIV>\n" if path.suffix == ".html" else "{}\n\n"
    with path.open("w") as file:
        file.writelines(map(form.format, paragraphs(count, False)))


def write_bars(path, tickers, days):
    dates, random = pd.bdate_range("2014-01-01", periods=days).strftime("%Y-%m-%d"), np.random.default_rng(0)
    for number in range(tickers):
        close = 100 * np.exp(random.normal(0, 0.01, days).cumsum())
        bars = {"open": close, "high": close * 1.01, "low": close * 0.99, "close": close, "volume": 1000}
        table = pd.DataFrame({"date": dates, "ticker": f"T{number}", **bars}).round(4)
        table.to_csv(path, mode="a", header=not number, index=False)


def main():
    given = arguments(__doc__, articles=100_000, tickers=500, days=2500)
    with tempfile.TemporaryDirectory() as folder:
        rows = []
        for suffix in (".txt", ".html", ".docx"):
            for count in (given.articles // 10, given.articles):
                path = Path(folder, f"nexis{suffix}")
                write_export(path, count)
                seconds, peak = run_measured(COUNT, path, count)
                size = path.stat().st_size / 2**20
                rows.append(
                    {
                        "kind": suffix,
                        "articles": count,
                        "file, MB": size,
                        "seconds": seconds,
                        "peak, MB": peak,
                    }
                )
        show("Nexis exports", rows, 1)
        path = Path(folder, "bars.csv")
        write_bars(path, given.tickers, given.days)
        measured = {name: run_measured(code, path) for name, code in READERS.items()}
        rows = [
            {"reader": name, "seconds": seconds, "peak, MB": peak}
            for name, (seconds, peak) in measured.items()
        ]
        show(f"Bars of {given.tickers} tickers on {given.days:,} days", rows, 1)


if __name__ == "__main__":
    main()
