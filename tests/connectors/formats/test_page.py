import pytest

STORY = """<p>Norvex said on Friday that its sales rose in every region.</p>
<p>Its <a href="/s">shares</a> gained.</p>"""
TEXT = "Norvex said on Friday that its sales rose in every region.\nIts shares gained."


@pytest.mark.parametrize(
    "date",
    [
        '<meta property="article:published_time" content="2020-03-13T09:00:00Z">',
        '<script type="application/ld+json">{"datePublished": "2020-03-13T09:00:00Z"}</script>',
        '<time datetime="2020-03-13T09:00:00Z">Friday</time>',
    ],
)
def test_a_page_gives_its_time_headline_and_story(write, articles, date):
    page = f"<html><title>Wire</title>{date}<h1>Up</h1><article>{STORY}</article></html>"
    assert articles(write("a.html", page)) == [("2020-03-13T09:00:00+00:00", "Up", TEXT)]


@pytest.mark.parametrize(
    "clutter",
    [
        "<aside><p>Talbo collapses in scandal.</p></aside>",
        "<p>Advertisement</p>",
        '<p><a href="/t">Read more about the Talbo scandal</a></p>',
        '<div class="comments"><p>What a terrible company.</p></div>',
        '<div class="reader-survey"><p class="feedback-message">How do you like this page?</p></div>',
    ],
)
def test_what_is_not_the_story_is_left_out(write, articles, clutter):
    page = f'<meta name="date" content="2020-03-13"><article class="commentary">{STORY}{clutter}</article>'
    assert articles(write("a.html", page)) == [("2020-03-13", "", TEXT)]
