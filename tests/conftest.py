import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from softinfo.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=100, database=None)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keep the tests away from the user's cache."""
    os.environ["SOFTINFO_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def cli(capfd):
    """Run the command line in this process."""

    def run(*arguments):
        code = 0
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code or 0
        return Outcome(code, *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def market():
    """300 days of three GARCH series whose own lag follows a Type IV regime."""
    from shmbs_model import simulate

    return simulate("IV", design="returns", days=300, seed=1)


@pytest.fixture(scope="session")
def quick():
    """Chains just long enough to exercise the code."""
    return {"draws": 40, "burn": 30, "chains": 1, "seed": 1, "jobs": 1}
