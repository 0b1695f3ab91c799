import pytest

import softinfo
from softinfo import InputError

ASSETS = {
    "norvex": {"names": ["Norvex"], "tickers": ["NVX"], "products": ["Skylark"]},
    "labs": {"names": ["Norvex Labs"]},
    "cat": {"tickers": ["CAT"]},
    "all": {"tickers": ["ALL"]},
    "visa": {"names": ["Visa"], "tickers": ["V"]},
    "travelers": {"names": ["Travelers"]},
    "amazon": {"names": ["Amazon"]},
    "dow": {"names": ["Dow"]},
    "ibm": {"tickers": ["IBM"]},
    "ge": {"names": ["GE"]},
    "market": {"names": ["S&P 500", "Wall Street"]},
    "target": {"names": ["Target"]},
    "nestle": {"names": ["Nestlé"]},
}


def about(text, assets=ASSETS, **options):
    return " ".join(softinfo.explain(text, assets, lexicon={"x": 1}, **options).scores)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *(
            (text, "norvex")
            for text in ("Norvex’s profit rose.", "It (NVX.O) rose", "NASDAQ:NVX is up", "$NVX up", "$nvx up")
        ),
        *(
            (text, "norvex")
            for text in (
                "Skylark sales soared.",
                "The new Skylark is a success.",
                "norvex warns",
                "İİİ Norvex",
            )
        ),
        ("A skylark sang.", ""),
        ("Norvexia rose", ""),
        ("Norvex Labs rose", "labs"),
        ("Catering demand collapsed.", ""),
        ("A CAT scan", ""),
        ("CAT rose 3%", "cat"),
        ("ALL FLIGHTS CANCELLED", ""),
        ("$ALL posts a loss", "all"),
        ("Student Visa Rules Tighten", ""),
        ("Visa Denied for Scientist", ""),
        ("Visa Beats Estimates", "visa"),
        ("Shares of the lender (NYSE:V) rose", "visa"),
        ("Henry V rose", ""),
        ("What Travelers Should Pack", ""),
        ("Travelers Stranded by Storm", ""),
        ("Travelers Posts Loss", "travelers"),
        ("Fires Spread in the Amazon", ""),
        ("Amazon Fires Worry Brazil", ""),
        ("Amazon Opens a Store", "amazon"),
        ("Dow Chemical Settles Suit", ""),
        ("Dow Falls 300 Points", "dow"),
        ("Police Target Gangs", ""),
        ("Target Cuts Jobs", "target"),
        ("I.B.M. Posts Gain", "ibm"),
        ("G.E. is in trouble.", "ge"),
        ("The S.&P. 500 fell.", "market"),
        ("Wall St. Is Wary", "market"),
        ("Nestle gains", "nestle"),
    ],
)
def test_what_a_sentence_is_about(text, expected):
    assert about(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Student Visa Rules Tighten",
        "What Travelers Should Pack",
        "Fires Spread in the Amazon",
        "Dow Chemical Settles Suit",
        "Fish stocks fell again.",
        "The island’s stock market plunged.",
        "She wrote “Eat the Apple” last year.",
        "She wrote on Facebook that it rained.",
        "The groom is an analyst at Boeing.",
        "Shares of Quillon (NASDAQ: QLN) rose.",
    ],
)
def test_the_built_in_lists_leave_these_alone(text):
    assert about(text, "djia,nasdaq,sox") == ""


def test_a_sure_name_elsewhere_in_the_article_is_evidence():
    assert about("Trouble for the Apple Faithful", "djia") == ""
    found = softinfo.explain("Trouble for the Apple Faithful. The iPhone is late.", "djia")
    assert len(found.sentences) == 2


def test_a_member_counts_only_while_it_is_one():
    assert about("General Electric slumps", "djia", date="2018-06-25") == "djia"
    assert about("General Electric slumps", "djia", date="2018-06-26") == ""
    assert about("Intel unveils a chip", "djia,nasdaq,sox", date="2020-01-02") == "djia nasdaq sox"


def test_own_lists_can_have_members_too(tmp_path):
    path = tmp_path / "a.toml"
    path.write_text('[fund.members.x]\nnames = "Norvex"\nsince = 2020-01-01\n[fund.members.boeing]\n')
    assert [about("Norvex rose", path, date=day) for day in ("2019-12-31", "2020-01-01")] == ["", "fund"]
    assert about("Boeing rose", f"{path},sox") == "fund"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[norvex]\nnmaes = ["Norvex"]', "Did you mean 'names'"),
        ("[norvex]\nnames = [1]", "list of words"),
        ("[norvex]", "nothing to look for"),
        ('names = ["Norvex"]', "not a table"),
        ("", "holds no asset"),
        ('[brk.b]\nnames = ["B"]', "needs quotes"),
        ('[a]\nnames = ["A"]\nsince = "soon"', "YYYY-MM-DD"),
        ('[a]\nnames = ["A"]\n[A]\nnames = ["B"]', "given twice"),
    ],
)
def test_a_bad_list_is_refused_with_its_file(tmp_path, content, message):
    (tmp_path / "a.toml").write_text(content)
    with pytest.raises(InputError, match=rf"a\.toml.*{message}"):
        about("x", tmp_path / "a.toml")


def test_a_mistyped_built_in_list_gets_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'nasdaq'"):
        about("x", "djia,nasdq")
