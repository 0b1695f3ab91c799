"""The lexicon is good 0.8, weak -0.6, profit 0.5, loss -0.7, fall -0.4, profit warning -0.9, strong demand 0.3."""

import pytest

import softinfo


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Norvex had a good profit.", (0.8 * 1.5 + 0.5) / 5),
        ("Norvex issued a profit warning", -0.9 / 5),  # the phrase, and not its words again
        ("Norvex issued two profit warnings", -0.9 / 5),
        ("Norvex has profit, warning aside", 0.5 / 5),  # no phrase across a comma
        ("Norvex has strong demand", 0.3 * 1.5 / 4),  # one adjective weighs the phrase
        ("Norvex fell", -0.4 * 1.5 / 2),
        ("Norvex had losses", -0.7 / 3),
        ("The fall hurt Norvex", -0.4 / 4),
        ("Norvex is not good", -0.8 * 1.5 / 4),
        ("Norvex is never not good", -0.8 * 1.5 / 5),  # flipped once
        ("Norvex is not only good", 0.8 * 1.5 / 5),
        ("Norvex is No. 1 and good", 0.8 * 1.5 / 6),
        ("Norvex had no loss", 0.7 / 4),
        ("Norvex's year-end profit—good & 5% up", (0.5 + 0.8 * 1.5) / 6),
        ("Norvex holds a meeting", 0.0),
    ],
)
def test_the_formula(tiny, text, expected):
    assert tiny(text).score == pytest.approx(expected)


def test_a_concept_as_written_comes_before_its_lemma(tiny):
    assert tiny("the losses", lexicon={"losses": -0.2, "loss": -0.7}).score == pytest.approx(-0.1)


def test_an_auxiliary_is_a_verb(tiny):
    assert tiny("It will", lexicon={"will": 0.4}).score == pytest.approx(0.4 * 1.5 / 2)


@pytest.mark.parametrize("spelling", ["isn’t", "isn't", "isn&#8217;t", "isn&amp;#8217;t", "cannot", "can't"])
def test_every_spelling_of_a_negation(tiny, spelling):
    found = tiny(f"Norvex {spelling} good.")
    assert (found.score, found.sign, found.words) == (pytest.approx(-0.4), -1, 3)


def test_markup_is_no_word(tiny):
    found = tiny("<p>B&amp;K <b>good</b></p>", {"bk": {"names": ["B&K"]}})
    assert (found.words, found.score) == (2, pytest.approx(0.6))


@pytest.mark.parametrize("case", [str, str.upper, str.lower])
def test_capitals_do_not_change_the_weights(tiny, companies, case):
    found = tiny(case("Norvex Warns of Weak Sales"), companies, lexicon={"warn": -1, "weak": -1, "sale": 1})
    assert [term.weight for term in found.terms] == [1.5, 1.5, 1.0]


def test_an_emoji_is_no_word(tiny):
    assert tiny("Norvex is good💓").score == tiny("Norvex is good 💓").score == pytest.approx(0.4)


def test_the_default_lexicon_is_senticnet():
    """It gives both words 0.9, which is why the finance method exists."""
    assert softinfo.explain("Stocks fall").scores == {"all": pytest.approx((0.9 + 0.9 * 1.5) / 2)}
