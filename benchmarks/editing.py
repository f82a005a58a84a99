"""The editor on Franconia's line: an update while dragging, and all that follows letting go."""

import os
import statistics
from unittest.mock import patch

import numpy as np
from measure import Bench, show, timed
from qgis.core import QgsVectorLayer
from qgis.PyQt import sip

from powerline_router.core.design.edits import corners
from powerline_router.desktop.line_editor.focus import Focus
from powerline_router.desktop.line_editor.panel import Panel
from support.editing import close_all, opened_on, settled
from support.studies import FRANCONIA, without_ends

STUDY = FRANCONIA | {"PRESET": "paper-500"}
DRAGS, UPDATES, METRES = 12, 4, 80


def drag(focus: Focus, panel: Panel, index: int) -> tuple[float, float]:
    """The seconds of one update, with the panel painted; and from letting go until it is idle."""
    start, ahead = focus.line.towers.points[index : index + 2]
    way = (ahead - start) / np.hypot(*(ahead - start)) * METRES / focus.session.study.grid.cell_size
    places = iter(start + np.outer(np.linspace(0.25, 1, UPDATES), way))
    focus.choose(index)
    update, _ = timed(lambda: (focus.drag(next(places)), panel.grab()), UPDATES)
    release, _ = timed(lambda: (focus.drop(), settled(focus)), 1)
    focus.session.layer.undoStack().undo()
    settled(focus)
    return update, release


def editing(bench: Bench) -> None:
    path, rows = bench.folder / "edited.gpkg", []
    bench.qgis.run("powerline:route", **STUDY, TOWERS=path)
    layer, panel = QgsVectorLayer(str(path)), Panel()
    focus = opened_on(layer, **without_ends(STUDY))
    panel.follow(focus)
    focus.changed.connect(panel.show_all)
    is_corner = corners(focus.line.towers)[1:-1]
    print(f"{len(is_corner) + 2} towers, each dragged by {METRES} m\n")
    for engine in ("compiled", "portable"):
        for name, among in (("straight towers", ~is_corner), ("angle points", is_corner)):
            chosen = np.random.default_rng(0).permutation(np.flatnonzero(among) + 1)[:DRAGS]
            with patch.dict(os.environ, POWERLINE_ENGINE=engine):
                times = [drag(focus, panel, index) for index in chosen.tolist()]
            for step, seconds in zip(("update", "release"), zip(*times, strict=True), strict=True):
                both = statistics.median(seconds), max(seconds)
                ratios = (f"{one / bench.peer:.4f}" for one in both)
                rows.append([engine, name, step, round(1000 * both[0]), *ratios])
    show(["engine", "dragged", "step", "median ms", "median ratio", "worst ratio"], rows)
    close_all()
    layer.rollBack()
    for item in (panel, layer):  # neither may outlive QGIS
        sip.delete(item)


BENCHMARKS = {"editing": editing}
