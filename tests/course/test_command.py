import pytest

from estimkit.course.command import START_PAGE, main
from tests.support import ROOT


def test_copying_never_overwrites_a_students_file(tmp_path, capsys):
    assert main(["copy", str(tmp_path)]) == 0
    edited, deleted = tmp_path / START_PAGE, tmp_path / "lessons/data/penguins.csv"
    assert edited.read_bytes() == (ROOT / START_PAGE).read_bytes()
    edited.write_text("my own work")
    deleted.unlink()
    assert main(["copy", str(tmp_path)]) == 0
    assert edited.read_text() == "my own work" and deleted.is_file()
    assert f"Copied 1 file.\nKept your {START_PAGE}." in capsys.readouterr().out


def test_a_folder_that_cannot_be_made(tmp_path, capsys):
    (tmp_path / "taken").write_text("a file")
    assert main(["copy", str(tmp_path / "taken")]) == 1
    assert "cannot put the course in" in capsys.readouterr().err and (tmp_path / "taken").read_text() == "a file"


def test_an_option_whose_value_could_be_taken_for_the_folder(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit):
        main(["lab", "--port", "8890"])
    assert "--name=value" in capsys.readouterr().err and not list(tmp_path.iterdir())
