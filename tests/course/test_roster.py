import pytest

from emglab import InputError
from emglab.course._roster import read_roster


@pytest.mark.parametrize(
    "content",
    [
        b"s01\r\n007\r\n",
        "\ufeffID,group\ns01,A\n\n007,B\n".encode(),
        "Class list\ngroup;id\nÉté;s01\n;;\nB; 007\n".encode("cp1252"),
        'group\tid\r"A"\t"s01"\rB\t007\r'.encode("utf-16"),
    ],
)
def test_rosters_as_spreadsheets_save_them(tmp_path, content):
    (tmp_path / "roster.csv").write_bytes(content)
    assert list(read_roster(tmp_path / "roster.csv")) == ["s01", "007"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id\n../up\n", "letters, digits"),
        ("id\na\nA\n", "twice"),
        ("id\n", "no students"),
        ("name,group\na,b\n", "column headed id"),
    ],
)
def test_bad_rosters_are_refused(tmp_path, text, words):
    (tmp_path / "roster.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_roster(tmp_path / "roster.csv")
