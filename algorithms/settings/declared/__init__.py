"""Every setting, declared once, in a file for each subject.

They stand in functions because their texts are translated when they are asked for.
"""

from __future__ import annotations

from ....core.common.language import once_per_language
from ..groups import Group
from ..kinds import Setting, Table
from . import alignment, cable, conductor, ground, handover, lines, prices, questions, study, towers

_SUBJECTS = study, lines, prices, cable, ground, alignment, towers, conductor, questions, handover


@once_per_language
def declarations() -> tuple[Setting, ...]:
    return tuple(setting for subject in _SUBJECTS for setting in subject.settings())


def by_id() -> dict[str, Setting]:
    """What each name means in a workbook. Of two namesakes, that is the first."""
    found: dict[str, Setting] = {}
    for setting in declarations():
        found.setdefault(setting.id, setting)
    return found


def in_groups(*groups: Group) -> list[Setting]:
    """Their settings, in the order given."""
    every = declarations()
    return [setting for group in groups for setting in every if setting.group == group]


def named(*ids: str) -> list[Setting]:
    known = by_id()
    return [known[name] for name in ids]


def tables() -> dict[str, Table]:
    return {name: one for name, one in by_id().items() if isinstance(one, Table)}


def held() -> list[Setting]:
    """Those that a study holds: all but what an algorithm must be given, and its fields."""
    optional = {name: one for name, one in by_id().items() if not one.required}
    return [one for one in optional.values() if not one.parent or one.parent in optional]
