import os

import pytest

from connectors.base.atomic import atomic_path

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and modes")


def test_the_target_changes_only_at_the_end(write):
    path = write("out.txt", "old")
    with atomic_path(path) as scratch:
        scratch.write_text("new")
        assert path.read_text() == "old"
    assert path.read_text() == "new"


def test_an_interrupt_leaves_nothing_behind(tmp_path):
    with pytest.raises(KeyboardInterrupt), atomic_path(tmp_path / "out.txt") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


@posix
def test_a_link_and_a_private_mode_are_kept(write, tmp_path):
    path, link = write("out.txt", "old"), tmp_path / "link.txt"
    path.chmod(0o600)
    link.symlink_to(path)
    with atomic_path(link) as scratch:
        scratch.write_text("new")
    assert link.is_symlink() and path.read_text() == "new"
    assert path.stat().st_mode & 0o777 == 0o600
