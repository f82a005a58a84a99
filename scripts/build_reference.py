"""Writes docs/reference.md from what the code and resources/ declare."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputDefinition

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "reference.md"
sys.path.append(str(ROOT / "build" / "plugins"))

from reference import catalogues, limits, results  # noqa: E402
from reference.markup import shown, table  # noqa: E402

from powerline_router.algorithms import ALGORITHMS  # noqa: E402
from powerline_router.algorithms.framework.groups import GROUPS, group_title  # noqa: E402
from powerline_router.algorithms.settings import declared, kinds  # noqa: E402
from powerline_router.algorithms.settings.groups import Group  # noqa: E402

HEAD = """<!-- Written by scripts/build_reference.py. Edit the declarations, and run it again. -->

# Reference

Each algorithm has the id `powerline:<name>` in models, scripts and `qgis_process`. Parameters and
outputs are optional unless marked. A default counts only if no [workbook or preset](study.md) gives
the value.

After the algorithms come their [shared parameters](#shared-parameters), the
[constraint columns](#constraint-columns), the [rules](#rules), the
[fields of the results](#fields-of-the-results), the [limits](#limits), the
[OpenStreetMap table](#the-openstreetmap-table), the [conductors](#conductors), the
[weather](#weather) and the [presets](#presets).
"""


def page() -> str:
    algorithms = {kind.ID: kind() for kind in ALGORITHMS}
    uses = Counter(group for one in algorithms.values() for group in _whole_groups(one))
    shared = [group for group in Group if uses[group] > 1]
    contents = (
        [group_title(group).partition(" ")[2], ", ".join(f"[{name}](#{name})" for name in names)]
        for group, names in GROUPS.items()
    )
    blocks = [HEAD.strip(), table(["to", "run"], contents), "## Algorithms"]
    for names in GROUPS.values():
        for name in names:
            blocks += _algorithm(algorithms[name], shared)
    blocks.append("## Shared parameters")
    for group in shared:
        blocks += [f"### {group.title}", _parameters(map(_row, declared.in_groups(group)))]
    blocks += [*catalogues.columns(), *results.rules(), *results.fields(), *limits.limits()]
    blocks += [*catalogues.openstreetmap(), *catalogues.conductors(), *catalogues.weather()]
    blocks += catalogues.presets()
    return "\n\n".join(blocks) + "\n"


def _settings(algorithm: Any) -> list[kinds.Setting]:
    own = {one.id: one for one in algorithm.definitions() if isinstance(one, kinds.Setting)}
    implied = {one.id: one for one in declared.in_groups(Group.REPORT)}
    names = [one.name() for one in algorithm.parameters()]
    return [setting for setting in map((implied | own).get, names) if setting]


def _holds_all(algorithm: Any) -> bool:
    return {one.id for one in _settings(algorithm)} == {one.id for one in declared.held()}


def _whole_groups(algorithm: Any) -> list[Group]:
    counts = Counter(() if _holds_all(algorithm) else (one.group for one in _settings(algorithm)))
    return [group for group in Group if counts[group] == len(declared.in_groups(group))]


def _algorithm(algorithm: Any, shared: list[Group]) -> Iterator[str]:
    yield f"### {algorithm.ID}"
    yield f"*{algorithm.displayName()}*. {' '.join(algorithm.shortHelpString().splitlines())}"
    settings = {one.id: one for one in _settings(algorithm)}
    linked = [group for group in _whole_groups(algorithm) if group in shared]
    if linked:
        links = (f"[{one.title}](#{one.title.lower().replace(' ', '-')})" for one in linked)
        yield f"Shared parameters: {', '.join(links)}."
    inputs, outputs = [], []
    for one in algorithm.parameters():
        name = _name(one.name(), not one.flags() & one.Flag.FlagOptional)
        if one.isDestination():
            outputs.append([name, one.description(), one.help()])
        elif one.name() not in settings:
            inputs.append([name, one.description(), "", one.help()])
        elif settings[one.name()].group not in linked:
            inputs.append(_row(settings[one.name()]))
    if _holds_all(algorithm):
        yield "It takes the optional parameters of all the algorithms that take `STUDY`."
    elif inputs:
        yield _parameters(inputs)
    returned = (d for d in algorithm.definitions() if isinstance(d, QgsProcessingOutputDefinition))
    outputs += [[_name(one.name()), one.description(), "Returned."] for one in returned]
    yield table(["output", "in the dialog", "holds"], outputs)


def _row(setting: kinds.Setting) -> list[str]:
    default, meaning = shown(setting.default), setting.help
    if setting.dialog_start is not None:
        default = "; ".join(filter(None, [default, f"{shown(setting.dialog_start)} in a dialog"]))
    if isinstance(setting, kinds.Number) and setting.high < kinds.Number.high:
        meaning += f" From {shown(setting.low)} to {shown(setting.high)}."
    elif isinstance(setting, kinds.Number) and setting.low:
        meaning += f" At least {shown(setting.low)}."
    elif isinstance(setting, kinds.Choice):
        options = enumerate(setting.options)
        listed = (f"`{text}`" if setting.by_name else f"{at} = {text}" for at, text in options)
        meaning += f" One of: {'; '.join(listed)}."
    elif isinstance(setting, kinds.Table):
        columns = ", ".join(f"`{column.name}`" for column in setting.columns)
        meaning += f" Rows of {columns}; in a workbook, on the sheet `{setting.sheet}`."
    return [_name(setting.id, setting.required), setting.title, default, meaning]


def _name(name: str, required: bool = False) -> str:
    return f"`{name}`" + " (required)" * required


def _parameters(rows: Iterable[list[str]]) -> str:
    return table(["parameter", "in the dialog", "default", "meaning"], rows)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
