"""Files are put in place all together or not at all. Under Wine, the locks here are real."""

import errno
import os
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE, Popen
from unittest import mock

import pytest

from powerline_router.core.common.errors import RoutingError
from powerline_router.gis.results.publishing.staging import Staging, require_replaceable
from support.locks import held_open


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@contextmanager
def staged(folder, **outputs):
    staging = Staging()
    for label, names in outputs.items():
        for name in names:
            staging.path_for(folder / name, label).write_text("new")
    try:
        yield staging
    finally:
        staging.discard()


def write_old(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("old")
    return dict.fromkeys(names, "old")


def test_publishing_removes_what_described_the_old_file(tmp_path):
    write_old(tmp_path, "a.shp", "a.qix", "a.qml", "b.tif", "b.tif.aux.xml", "b.tif.ovr")
    with staged(tmp_path, A=["a.shp"], B=["b.tif"]) as staging:
        assert staging.publish() == {}
    assert contents(tmp_path) == {"a.shp": "new", "a.qml": "old", "b.tif": "new"}


def test_discarding_removes_the_folders_that_were_made(tmp_path):
    with staged(tmp_path, A=["deep/deeper/a.csv"]):
        assert (tmp_path / "deep/deeper").is_dir()
    assert not list(tmp_path.iterdir())


def test_an_open_file_is_refused_and_a_closed_one_is_untouched(tmp_path):
    before = write_old(tmp_path, "towers.xlsx")
    path = tmp_path / "towers.xlsx"
    os.utime(path, (1e9, 1e9))
    with held_open(path), pytest.raises(RoutingError, match=r"TOWERS.*open in another program"):
        require_replaceable(path, "TOWERS")
    require_replaceable(path, "TOWERS")
    assert (contents(tmp_path), path.stat().st_mtime) == (before, 1e9)


def test_a_file_opened_meanwhile_moves_its_whole_output_to_a_free_name(tmp_path):
    before = write_old(tmp_path, "a.1.shp", "a.1.dbf", "a.1 (2).dbf")
    with staged(tmp_path, A=["a.1.shp", "a.1.dbf"], B=["b.csv"]) as staging:
        with held_open(tmp_path / "a.1.shp"):
            taken = staging.publish({"A": tmp_path / "a.1.shp", "B": tmp_path / "b.csv"})
        assert taken == {"A": tmp_path / "a.1 (3).shp"}
    new = dict.fromkeys(["a.1 (3).shp", "a.1 (3).dbf", "b.csv"], "new")
    assert contents(tmp_path) == before | new


def test_a_folder_with_an_open_file_moves_whole(tmp_path):
    before = write_old(tmp_path, "osm.v1/layers.gpkg", "osm.v1/table.csv")
    with staged(tmp_path, A=list(before)) as staging, held_open(tmp_path / "osm.v1/table.csv"):
        assert staging.publish({"A": tmp_path / "osm.v1"}) == {"A": tmp_path / "osm.v1 (2)"}
    new = {str(Path("osm.v1 (2)", Path(name).name).as_posix()): "new" for name in before}
    assert contents(tmp_path) == before | new


def test_an_output_that_may_not_move_rolls_the_others_back(tmp_path):
    before = write_old(tmp_path, "a.csv", "b.csv")
    with staged(tmp_path, A=["a.csv"], B=["b.csv"]) as staging, held_open(tmp_path / "b.csv"):  # noqa: SIM117
        with pytest.raises(RoutingError, match=r"B cannot be written to .*b\.csv"):
            staging.publish()
    assert contents(tmp_path) == before


SHAPEFILE = ["a.dbf", "a.shp", "a.shx"]
RUN = """
import os, pathlib, sys
from powerline_router.gis.results.publishing.staging import Staging

folder, moves, replace = pathlib.Path(sys.argv[1]), int(sys.argv[2]), pathlib.Path.replace

def fatal(source, target):
    global moves
    moves -= source != target
    if moves < 0:
        os._exit(9)
    return replace(source, target)

pathlib.Path.replace, staging = fatal, Staging()
for name in sys.argv[3:]:
    staging.path_for(folder / name, "A").write_text("new")
print(flush=True)
sys.stdin.read()
staging.publish()
"""


def other_run(folder, moves):
    """It has staged a shapefile. Once its input closes it publishes, and dies after `moves`."""
    command = [sys.executable, "-c", RUN, str(folder), str(moves), *SHAPEFILE]
    paths = {"PYTHONPATH": os.pathsep.join(sys.path)}
    process = Popen(command, stdin=PIPE, stdout=PIPE, env=os.environ | paths)
    assert process.stdout.readline()
    return process


def next_run(folder):
    with staged(folder, B=["b.csv"]):
        pass


@pytest.mark.parametrize("moves", range(3))
def test_a_kill_leaves_no_file_missing_and_the_next_run_tidies_up(tmp_path, moves):
    write_old(tmp_path, *SHAPEFILE, "a.qix")
    other_run(tmp_path, moves).communicate()
    assert {(tmp_path / name).read_text() for name in SHAPEFILE} <= {"old", "new"}
    next_run(tmp_path)
    assert contents(tmp_path) == dict.fromkeys(SHAPEFILE, "new")
    assert not list(tmp_path.glob(".*"))


def test_a_run_killed_at_its_work_is_cleared_away(tmp_path):
    before = write_old(tmp_path, *SHAPEFILE)
    with other_run(tmp_path, 9) as other:
        other.kill()
    next_run(tmp_path)
    assert contents(tmp_path) == before


def test_what_was_saved_since_the_kill_is_kept(tmp_path):
    write_old(tmp_path, *SHAPEFILE)
    other_run(tmp_path, 1).communicate()
    (tmp_path / "a.shp").write_text("edited")
    os.utime(tmp_path / "a.shp", (time.time() + 60,) * 2)
    next_run(tmp_path)
    assert contents(tmp_path) == {"a.dbf": "new", "a.shp": "edited", "a.shx": "old"}


def test_live_runs_keep_their_files_however_old(tmp_path):
    with other_run(tmp_path, 9) as other, staged(tmp_path, C=["c.csv"]) as own:
        for stage in tmp_path.iterdir():
            os.utime(stage, (1e9, 1e9))
        next_run(tmp_path)
        own.publish()
        other.communicate()
    next_run(tmp_path)
    assert contents(tmp_path) == dict.fromkeys([*SHAPEFILE, "c.csv"], "new")


def test_a_stage_whose_run_cannot_be_asked_is_cleared_only_when_old(tmp_path):
    """As version 1.1.0 left them, or as a folder that is synchronised brings them."""
    names = [".powerline-0000000a", ".powerline-0000000b", ".powerline-0000000c", ".powerline-mine"]
    for name in names:
        (tmp_path / name / "new").mkdir(parents=True)
    (tmp_path / names[2] / "lock-elsewhere").touch()
    for name in (names[0], names[3]):
        os.utime(tmp_path / name, (1e9, 1e9))
    next_run(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == names[1:]


@pytest.mark.parametrize("links", [True, False], ids=["NTFS", "FAT"])
def test_a_move_that_fails_late_is_taken_back(tmp_path, monkeypatch, links):
    before, replace = write_old(tmp_path, *SHAPEFILE, "a.qix"), Path.replace

    def refusing(source, target):
        assert all((tmp_path / name).exists() for name in SHAPEFILE)
        if source != target == tmp_path / "a.shx":
            raise OSError(5, "the share has gone")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    if not links:
        monkeypatch.setattr(os, "link", mock.Mock(side_effect=OSError(1, "no links here")))
    with staged(tmp_path, A=[*SHAPEFILE, "a.prj"]) as staging:
        staging.publish({"A": tmp_path / "a.shp"})
    moved = {name.replace("a.", "a (2)."): "new" for name in [*SHAPEFILE, "a.prj"]}
    assert contents(tmp_path) == before | moved


def test_a_share_that_owns_up_late_to_being_full_replaces_nothing(tmp_path, monkeypatch):
    before = write_old(tmp_path, "a.csv")
    monkeypatch.setattr(os, "fsync", mock.Mock(side_effect=OSError(errno.ENOSPC, "No space")))
    with staged(tmp_path, A=["a.csv"]) as staging, pytest.raises(RoutingError, match="A cannot"):
        staging.publish({"A": tmp_path / "a.csv"})
    assert contents(tmp_path) == before
