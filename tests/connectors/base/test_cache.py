from connectors.base.cache import cache_dir, store


def test_the_environment_names_the_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SOFTINFO_CACHE", str(tmp_path))
    assert store(cache_dir("epu") / "copy", b"values")
    assert (tmp_path / "epu" / "copy").read_bytes() == b"values"


def test_a_cache_that_cannot_be_written_is_no_error(write):
    assert store(write("file", "") / "copy", b"values") is False
