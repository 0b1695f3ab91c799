import pytest

from connectors import InputError
from connectors.files.config import read_toml

ASSETS = '[norvex]\nnames = ["Norvex Société"]\n'


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (ASSETS, "utf-8-sig"),
        (ASSETS.replace("\n", "\r\n"), "utf-16"),
        (ASSETS.replace("\n", "\r"), "utf-8"),
        (ASSETS.replace(" = ", "\xa0=\xa0"), "utf-8"),
        (f"```toml\n{ASSETS}```\n", "utf-8"),
    ],
)
def test_toml_as_editors_save_it(write, text, encoding):
    assert read_toml(write("a.toml", text, encoding)) == {"norvex": {"names": ["Norvex Société"]}}


@pytest.mark.parametrize("line", ["names = “Norvex”", 'news = "C:\\Users\\news"', "names = Norvex"])
def test_a_mistake_is_named_with_its_line(write, line):
    with pytest.raises(InputError, match=r"a\.toml is not valid TOML.*line 2.*straight quotes"):
        read_toml(write("a.toml", f"[norvex]\n{line}\n"))


def test_a_number_too_long_to_convert_is_refused(write):
    with pytest.raises(InputError, match="not valid TOML"):
        read_toml(write("a.toml", "a = " + "9" * 5000))


def test_endless_nesting_is_refused(write):
    with pytest.raises(InputError, match="nests too deeply"):
        read_toml(write("a.toml", "a = " + "[" * 5000 + "]" * 5000))
