import pytest

REUTERS = (
    "-- Talbo shuts a mill\n-- By Ada Lin\n-- Tue Jun 8, 2021 4:45pm EDT\n-- http://example.com/a\n\n \n"
)
BLOOMBERG = (
    "-- \nTalbo shuts a mill\n\n-- B y   A d a\n-- \n2021-06-08T16:45:00-04:00\n\n-- http://example.com/a\n"
)
STORY = " QUAY  (Wire) - It will \nreopen. \n\n  Shares fell.\n"
EXPECTED = ("2021-06-08T16:45:00-04:00", "Talbo shuts a mill", "QUAY (Wire) - It will reopen.\nShares fell.")


@pytest.mark.parametrize("header", [REUTERS, BLOOMBERG])
@pytest.mark.parametrize("count", [1, 3])
def test_the_header_is_no_part_of_the_text(write, articles, tmp_path, header, count):
    write("wire/20210101/talbo-mill", (header + STORY) * count)
    assert articles(tmp_path / "wire") == [EXPECTED] * count
