import pytest
from hypothesis import given
from hypothesis import strategies as st

from softinfo.text.sentences import split_sentences
from softinfo.text.words import chunk_starts, chunks_of

MARKED = [
    "Norvex Corp. Chairman Ada Lin warned of losses.",
    "Norvex rose 3.5% to $1.2 billion in Jan. as U.S. sales grew.",
    "Norvex thrived in the U.S.|Its rival Talbo failed.",
    "I.B.M. Buys a Rival as the S.&P. 500 Falls and Wall St. Frets",
    "G.E. and I.B.M. rose.|Wall St. cheered.",
    "U.S. In Talks With Norvex Over Tariffs",
    "Mr. Lin met Dr. Ode and Gov. Park.|They agreed.",
    "Ada J. Lin leads the No. 1 maker.",
    "She said “sales fell.”|Then she left.",
    "“Why now?” he asked.|Nobody knew!",
    "It rose in 2019.|2020 was worse.",
    "norvex thrived.|talbo failed.",
    "Sales fell...|Costs rose.",
    "Visit norvex.com for more.",
]


@pytest.mark.parametrize("marked", MARKED)
def test_sentences_end_where_marked(marked):
    assert split_sentences(marked.replace("|", " ")) == marked.split("|")


def test_a_paragraph_ends_a_sentence_and_so_does_a_stop_without_its_space():
    assert split_sentences("No stop here\nSales fell.Costs rose again") == [
        "No stop here",
        "Sales fell.",
        "Costs rose again",
    ]


@given(st.text(' .!?"”)aAB1-—–U.S', max_size=60))
def test_no_character_is_lost(text):
    assert "".join(split_sentences(text)).replace(" ", "") == text.replace(" ", "")


@given(st.text(" ab-—–―\u00a0", max_size=30))
def test_chunk_starts_point_at_the_chunks(text):
    starts, chunks = chunk_starts(text), chunks_of(text)
    assert len(starts) == len(chunks)
    assert all(
        chunk == "—" or text.startswith(chunk, start) for start, chunk in zip(starts, chunks, strict=True)
    )
