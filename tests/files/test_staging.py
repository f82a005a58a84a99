"""Files are put in place all together or not at all. Under Wine, the locks here are real."""

import os
from contextlib import contextmanager
from pathlib import Path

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
