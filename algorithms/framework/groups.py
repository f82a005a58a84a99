"""The Toolbox's groups. QGIS sorts them by name, so they are numbered in the order of the work."""

from __future__ import annotations

from ...core.common.language import tr

GROUPS = {
    "study": ("sample", "fromosm", "addconstraint", "savestudy", "costmap"),
    "routes": ("route", "corridor", "alternatives", "connections"),
    "lines": ("evaluate", "towers", "check", "respot"),
    "questions": ("tradeoff", "sensitivity", "resolutions"),
    "handover": ("impacts", "export"),
}


def group_of(algorithm: str) -> str:
    return next((group for group, members in GROUPS.items() if algorithm in members), "")


def group_title(group: str) -> str:
    return {
        "study": tr("1. Set up a study"),
        "routes": tr("2. Find routes"),
        "lines": tr("3. Price and check a line"),
        "questions": tr("4. Test the answer"),
        "handover": tr("5. Hand the line over"),
    }.get(group, "")
