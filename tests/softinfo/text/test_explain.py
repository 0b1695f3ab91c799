import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import softinfo

WORDS = (
    "Norvex Talbo Norvex's NVX the a not isn't No. 1 only good weak profit profits warning loss losses "
    "fell rose costs strong demand while but and as from vs 5 7% $3 million to in of cuts higher Best "
    "Buy downgrades beats by less than expected may year-end better-than-expected — , ; . ? ( ) +4% 💓 "
    "hits record Growth swings into wins lifts ban probe drops ends too offering shares shy consensus (4.1) "
    "fails needs Is why dismissed hurt dollar EUR $4-$5 \0 a\xa0b \u2003 \x1c \x85 İ needs buy $ZZZ"
).split()
texts = st.lists(
    st.tuples(st.sampled_from(WORDS), st.sampled_from(["", "", "", ",", "."])), min_size=1, max_size=25
).map(lambda words: " ".join(["Norvex", *map("".join, words)]))


@pytest.mark.parametrize("method", ["paper", "finance"])
@pytest.mark.parametrize("has_assets", [False, True])
@settings(max_examples=40)
@given(texts=st.lists(texts, min_size=5, max_size=5, unique=True))
def test_explain_equals_the_fast_path(companies, method, has_assets, texts):
    assets = companies if has_assets else None
    news = pd.DataFrame({"id": texts, "date": "2024-03-04", "text": texts})
    fast = softinfo.score_news(
        news.assign(date=pd.date_range("2024-03-04", periods=5)),
        assets,
        level="sentence",
        method=method,
        jobs=1,
    )
    slow = [found for text in texts for found in softinfo.explain(text, assets, method=method).sentences]
    assert list(zip(fast["sentence"], fast["asset"], strict=True)) == [found[:2] for found in slow]
    for row, (*_, (terms, negations, sign, words, _)) in zip(fast.itertuples(), slow, strict=True):
        assert row.score == pytest.approx(
            sign * sum(term.polarity * term.weight for term in terms) / words, abs=1e-12
        )
        assert (row.words, row.negated) == (words, bool(negations))


def test_the_command_shows_each_part(cli, fixtures):
    code, out, _ = cli(
        "explain",
        "Norvex isn't good. It rained.",
        "--assets",
        fixtures / "assets.toml",
        "--lexicon",
        fixtures / "lexicon.csv",
    )
    assert code == 0
    assert "good. good +0.800 ADJ 1.5" in " ".join(out.split())
    assert "negation: isn't" in out
    assert "score = -(+0.800 x 1.5) / 3 words = -0.4000" in out
    assert "It rained.\n  Not kept" in out


def test_the_kind_of_event(companies):
    found = softinfo.explain("Norvex to report quarterly results on Thursday", companies, date="2024-03-04")
    assert "Event for norvex: results_due" in repr(found)
    assert str(found.events[0].expected_date) == "2024-03-07"
