import pytest

from connectors.parsing.cleaning import clean_text


@pytest.mark.parametrize(
    ("raw", "clean"),
    [
        ("isn&#8217;t", "isn’t"),
        ("isn&amp;#8217;t", "isn’t"),
        ("isnâ€™t at the cafÃ©", "isn’t at the café"),
        ("cafe\u0301", "café"),
        ("<p>B&amp;K <b>gains</b></p>", "B&K gains"),
        ("&lt;p&gt;One.&lt;/p&gt;&lt;p&gt;Two.&lt;/p&gt;", "One.\nTwo."),
        ("Up<script>var loss = 1;</script><!-- crash --> today", "Up today"),
        ("AT&T and R&D; 3 < 5 > 4", "AT&T and R&D; 3 < 5 > 4"),
        ("Norvex <NVX.O> rose", "Norvex <NVX.O> rose"),
        (" Nor\u200bvex\xa0 \trose\x00 ", "Norvex rose"),
        ("\x1b[32mNorvex rose\x1b[0m", "Norvex rose"),
        ("A wrapped\r\nline.\r\n\r\nThe next.", "A wrapped line.\nThe next."),
    ],
)
def test_plain_text_is_left(raw, clean):
    assert clean_text(raw) == clean
