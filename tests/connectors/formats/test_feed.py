import pytest

from connectors import InputError, read_news

RSS = """<rss version="2.0"><channel><title>Wire</title>
<item><guid>g1</guid><title>Café &amp; Co gains</title><category>Business</category><category>Food</category>
<description><![CDATA[<p>Sales <b>rose</b>.</p>]]></description>
<pubDate>Fri, 13 Mar 2020 16:05:00 -0400</pubDate></item>
</channel></rss>"""
ATOM = """<feed xmlns="http://www.w3.org/2005/Atom"><title>Wire</title>
<entry><id>tag:1</id><title>Up</title><published>2020-03-13T09:00:00Z</published>
<updated>2020-03-20T09:00:00Z</updated>
<content type="html">&lt;p&gt;Far.&lt;/p&gt;</content></entry></feed>"""


@pytest.mark.parametrize("encoding", ["utf-8", "iso-8859-1", "utf-16"])
def test_rss_in_its_declared_encoding(write, encoding):
    path = write("n.xml", f'<?xml version="1.0" encoding="{encoding}"?>\n{RSS}', encoding)
    found = read_news(path, where=["section=food"]).to_numpy().tolist()
    assert found == [["g1", "2020-03-13T16:05:00-04:00", "Café & Co gains", "Sales rose."]]


def test_atom_is_dated_by_publication_and_not_by_its_last_edit(write, articles):
    assert articles(write("feed", ATOM)) == [("2020-03-13T09:00:00+00:00", "Up", "Far.")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("is_external", [False, True])
def test_entities_are_never_expanded(write, encoding, is_external):
    value = f'SYSTEM "{write("other.txt", "words").as_uri()}"' if is_external else '"words"'
    path = write("n.xml", f"<!DOCTYPE rss [<!ENTITY e {value}>]>{RSS.replace('gains', '&e;')}", encoding)
    with pytest.raises(InputError, match="entities, which are never expanded"):
        read_news(path)


@pytest.mark.parametrize("reference", ["&#55357;&#56832;", "&#xD83D;", "&#99999999999;"])
def test_a_reference_to_no_character_is_dropped(write, reference):
    path = write("n.xml", RSS.replace("gains", f"isn&#8217;t up{reference}"))
    assert list(read_news(path)["headline"]) == ["Café & Co isn’t up"]


def test_a_cut_off_feed_is_refused(write):
    with pytest.raises(InputError, match="not a whole RSS or Atom feed"):
        read_news(write("n.xml", RSS[:-20]))


@pytest.mark.parametrize("description", ["", "<description>Sales rose.</description>"])
def test_a_caption_is_not_the_article(write, articles, description):
    picture = (
        '<media:content url="a.jpg"><media:title>A mill</media:title>'
        "<media:description><![CDATA[A ruined mill]]></media:description></media:content>"
    )
    feed = (
        f'<rss xmlns:media="http://search.yahoo.com/mrss/"><channel><item>{picture}<title>Up</title>{description}'
        f"{picture}<pubDate>13 Mar 2020</pubDate></item></channel></rss>"
    )
    assert articles(write("n.xml", feed)) == [("2020-03-13", "Up", "Sales rose." if description else "")]


@pytest.mark.parametrize("written", ["AT&T and S&P", "AT&amp;T and S&P", "<![CDATA[AT&T and S&P]]>"])
def test_a_bare_ampersand_is_itself(write, written):
    assert list(read_news(write("n.xml", RSS.replace("Café &amp; Co", written)))["headline"]) == [
        "AT&T and S&P gains"
    ]
