"""No command fails because its output cannot hold a character."""

import io
import sys

import pytest

from emglab.cli import _COMMANDS, main


def printed_by(arguments, encoding, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    try:
        status = main(arguments)
    except SystemExit as stop:
        status = stop.code
    return status, stream.buffer.getvalue().decode(encoding)


def test_a_cyrillic_folder_on_a_western_windows(tmp_path, monkeypatch):
    status, text = printed_by(["lab", str(tmp_path / "ЭМГ"), "--copy-only"], "cp1252", monkeypatch)
    assert (status, r"\u042d\u041c\u0413" in text) == (0, True)
    assert list((tmp_path / "ЭМГ").glob("*.ipynb"))
    status, text = printed_by(["info", str(tmp_path / "нет.csv")], "cp1252", monkeypatch)
    assert (status, r"\u043d\u0435\u0442.csv" in text) == (2, True)


@pytest.mark.parametrize("command", _COMMANDS)
def test_help_prints_in_ascii(command, monkeypatch):
    status, text = printed_by([command, "--help"], "ascii", monkeypatch)
    assert (status, text[:6]) == (0, "usage:")
