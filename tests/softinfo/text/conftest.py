import pytest

import softinfo


@pytest.fixture(scope="session")
def companies(fixtures):
    return fixtures / "assets.toml"


@pytest.fixture(scope="session")
def tiny(fixtures):
    """The arithmetic of a text's first sentence, under the tiny lexicon."""

    def explain(text, assets=None, **options):
        return (
            softinfo.explain(text, assets, **{"lexicon": fixtures / "lexicon.csv", **options})
            .sentences[0]
            .arithmetic
        )

    return explain
