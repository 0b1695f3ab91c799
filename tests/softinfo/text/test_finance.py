import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import softinfo
from softinfo.text.finance.entries import finance_entries
from softinfo.text.finance.method import FinanceMethod
from softinfo.text.word_list_tagger import WordListTagger

ASSETS = {"norvex": {"names": ["Norvex"]}, "talbo": {"names": ["Talbo"]}, "bestbuy": {"names": ["Best Buy"]}}

GOOD = """
Norvex surges
Norvex beats estimates
Norvex costs fell
Norvex's loss narrowed
Norvex had no losses.
Cost of sales fell sharply
Recession fears ease
Norvex posts a 20% drop in costs
Norvex snaps five-day losing streak
Norvex posts smaller-than-expected loss
Profit fell less than expected
Unemployment falls to record low
Norvex hits a 52-week high
Norvex wins an order for six cranes
Norvex rises despite weak demand
Sales fell, but profit jumped
The loss was 5 million, down from 7 million.
Operating loss was EUR 1.2 mn compared to a loss of EUR 3.4 mn in 2009 .
Pretax profit came to EUR 0.4 mn versus a loss of EUR 0.8 mn .
Return on investment was 16.6 % compared to 15.8 % in 2004 .
Revenue was $1.1 billion, against $900 million a year earlier.
Norvex price target raised to $50 from $40
Analysts have never been this bullish
Norvex +4.5% after the bell
""".strip().splitlines()
BAD = """
Stocks fall
Norvex shares plunged
Norvex misses estimates
Norvex profit fell
Norvex's debt rose
Merger or not, weak demand persists at Norvex.
Norvex isn't profitable
Norvex cuts full-year profit forecast
Norvex no longer expects profit to grow
Norvex pares gains
Sales growth slowed to 2% from 5%
Rising raw material costs weighed on margins.
Debt fears send Norvex down
Norvex downgraded to buy from strong buy
Norvex EPS $0.40 vs $0.55 consensus
Earnings per share were EUR0 .03 , compared with EUR0 .12 in 2008 .
The company reported a net loss of EUR 0.3 mn , against a net profit of EUR 2.1 mn .
The company will cut 120 jobs.
Norvex looks unattractive
Operating loss totalled EUR 0.9 mn , down from a profit of EUR 2.7 mn .
short $ZZZ here
""".strip().splitlines()
NEUTRAL = """
Norvex will hold its annual meeting on Tuesday.
Long lines and a short wait.
The board meets from 5 to 7 pm.
Norvex sets up a desk in the fall of 2020.
The office is next to the Great Recovery Hall in the old town.
""".strip().splitlines()

LINES = Path(__file__).with_name("finance_cases.txt").read_text(encoding="utf-8").splitlines()
CASES = [(line[2:], "-0+".index(line[0]) - 1) for line in LINES if line and line[0] != "#"]
NEAR_ZERO = 0.02


def signs(text, assets=None, **options):
    found = softinfo.explain(text, assets, method="finance", **options).scores
    return {asset: int(np.sign(score)) for asset, score in found.items()}


@pytest.mark.parametrize(
    ("text", "sign"), [(text, sign) for sign, group in ((1, GOOD), (-1, BAD), (0, NEUTRAL)) for text in group]
)
def test_the_sign(text, sign):
    assert signs(text) == {"all": sign}
    if "Norvex" in text:
        assert signs(text, ASSETS) == {"norvex": sign}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Norvex gains while Talbo tumbles", {"norvex": 1, "talbo": -1}),
        ("Norvex gains while Quillix tumbles", {"norvex": 1}),
        ("Norvex meets today while Talbo tumbles", {"norvex": 0, "talbo": -1}),
        ("Norvex and Talbo gain; Best Buy slips", {"norvex": 1, "talbo": 1, "bestbuy": -1}),
        ("Stocks rally, led by Norvex", {"norvex": 1}),
        ("Norvex looks weak: Ada Lin, Talbo", {"norvex": -1, "talbo": 0}),
        ("Talbo is bullish on Norvex", {"talbo": 0, "norvex": 1}),
        ("Norvex falls as Talbo meets", {"norvex": -1, "talbo": 0}),
        ("Talbo downgrades Norvex", {"talbo": 0, "norvex": -1}),
        ("Norvex falls; Talbo downgrades", {"talbo": 0, "norvex": -1}),
        ("Norvex sued by Talbo", {"norvex": -1, "talbo": 0}),
        ("Norvex outperforms Talbo", {"norvex": 1, "talbo": -1}),
        ("Best Buy opens on Monday", {"bestbuy": 0}),
    ],
)
def test_each_company_gets_its_own_clause(text, expected):
    assert signs(text, ASSETS) == expected


@pytest.mark.parametrize("assets", [None, ASSETS])
def test_running_text(assets):
    cases = {text: sign for text, sign in CASES if assets is None or "Norvex" in text}
    news = pd.DataFrame({"id": list(cases), "date": "2024-03-04", "text": list(cases)})
    found = softinfo.score_news(news, assets, method="finance", level="article").query("asset != 'talbo'")
    assert list(found["id"]) == list(cases)
    assert not [
        (text, score)
        for text, score in zip(found["id"], found["score"], strict=True)
        if (np.sign(score) != cases[text] if cases[text] else abs(score) > NEAR_ZERO)
    ]


def test_a_sentence_scores_the_same_in_any_company():
    """Sentences are read as one passage, and nothing may reach from one into the next."""
    texts = [*GOOD, *BAD, *(text for text, _ in CASES), "not", "profit, but", "?", "less", "good"]
    texts += ["It was shy of", "Estimates came", "An offering"]
    method = FinanceMethod(None, {}, WordListTagger())
    together = method.score([(text, ()) for text in texts])
    alone = [next(method.explain([(text, ())]))["all"].score for text in texts]
    assert [row[2] for row in together] == pytest.approx(alone, abs=1e-12)


def test_no_sentence_that_needs_the_rules_goes_without_them():
    """`explain` applies them to every sentence, and `score` only where they may act."""
    classes, chance = {}, random.Random(1)
    for concept, entry in finance_entries(None, {}).items():
        classes.setdefault(entry, []).append(concept.replace("(figure)", "5").replace("_", " "))
    groups = [
        *classes.values(),
        *["5 $4.60 (4.1) to of in by a the , ? $ZZZ estimates court was".split()] * 40,
    ]
    texts = [(" ".join(map(chance.choice, chance.choices(groups, k=6))), ()) for _ in range(5000)]
    method = FinanceMethod(None, {}, WordListTagger())
    explained = [found["all"].score for found in method.explain(texts)]
    assert [row[2] for row in method.score(texts)] == pytest.approx(explained, abs=1e-12)


def test_another_tagger_gives_the_same_scores_from_the_same_tags():
    class Same(WordListTagger):
        pass

    texts = [(text, ()) for text in (*GOOD, *BAD, *(text for text, _ in CASES))]
    assert FinanceMethod(None, {}, Same()).score(texts) == FinanceMethod(None, {}, WordListTagger()).score(
        texts
    )


def test_the_arithmetic_is_the_five_steps():
    """The lexicon gives "fall" a move of -0.8, and more costs are bad. It is a verb, in three words."""
    assert softinfo.explain("Norvex costs fell", method="finance").scores == {
        "all": pytest.approx(0.8 * 1.5 / 3)
    }


def test_an_overlay_wins_and_its_nouns_can_move(tmp_path):
    (tmp_path / "own.csv").write_text("concept,polarity\nsurge,-1\nmildew,-0.5\n")
    overlay = {"overlay": [tmp_path / "own.csv"]}
    assert [signs(text, **overlay)["all"] for text in ("Norvex surges", "Mildew", "Mildew declines")] == [
        -1,
        -1,
        1,
    ]


def test_a_lexicon_replaces_ours_and_keeps_the_grammar():
    assert [
        signs(text, lexicon={"good": 1})["all"] for text in ("It surges", "It is not good", "Or not, good")
    ] == [0, -1, 1]
