"""The one way in which Python writes an output file."""

import os
from pathlib import Path

import pytest

from screenmap import InputError
from screenmap.output_files import check_output, whole_file


def test_a_file_keeps_its_old_contents_until_the_new_are_whole_and_then_its_permissions():
    path = Path("table.csv")
    path.write_text("old")
    path.chmod(0o640)
    with whole_file(path) as draft:
        draft.write_text("new")
        assert (draft.suffix, path.read_text()) == (".csv", "old")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o640)
    assert list(Path().iterdir()) == [path]


def test_ctrl_c_leaves_nothing_behind():
    with pytest.raises(KeyboardInterrupt), whole_file(Path("table.csv")) as draft:
        draft.write_text("ne")
        raise KeyboardInterrupt
    assert not list(Path().iterdir())


def test_a_link_stays_and_its_target_is_written():
    Path("scratch").mkdir()
    link = Path("table.csv")
    link.symlink_to("scratch/blob")
    check_output(link, force=False)
    with whole_file(link) as draft:
        draft.write_text("new")
    assert link.is_symlink()
    assert Path("scratch/blob").read_text() == "new"


def test_a_file_that_the_shell_has_opened_is_written_directly():
    with Path("log").open("w+") as log, whole_file(Path(f"/dev/fd/{log.fileno()}")) as draft:
        draft.write_text("new")
        assert log.read() == "new"


def test_an_error_names_the_file():
    message = "cannot write /dev/full: No space left"
    with pytest.raises(OSError, match=message), whole_file(Path("/dev/full")) as draft:
        draft.write_text("new")


@pytest.mark.parametrize(
    ("name", "force", "message"),
    [
        ("old.csv", False, "the file exists"),
        (".", True, "must be a file"),
        ("nowhere/new.csv", True, "a folder that exists"),
        ("dangling", True, "a folder that exists"),
        ("model.yaml", True, "would replace the input model.yaml"),
        ("hard_link", True, "would replace the input model.yaml"),
    ],
)
def test_an_output_is_refused(name, force, message):
    Path("old.csv").write_text("old")
    Path("model.yaml").write_text("K: X")
    os.link("model.yaml", "hard_link")
    Path("dangling").symlink_to("nowhere/new.csv")
    with pytest.raises(InputError, match=message):
        check_output(Path(name), force, ["model.yaml"])
