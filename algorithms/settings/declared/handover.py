"""What is listed, exported and reported."""

from __future__ import annotations

from ....core.common.language import tr
from ..groups import Group
from ..kinds import Number, Setting, Text, VectorLayers, grouped


def settings() -> list[Setting]:
    return [*_impacts(), *_export(), *_report()]


def _impacts() -> list[Setting]:
    return grouped(
        Group.IMPACTS,
        VectorLayers(
            "LAYERS",
            tr("Layers to list"),
            tr("Areas, lines or points, in any coordinate system."),
            on_top=True,
        ),
        Number(
            "DISTANCE",
            tr("Also list within"),
            tr("Features this near the centre line are listed even if outside the strip."),
            0.0,
            unit="m",
            high=100_000,
            on_top=True,
        ),
        Text(
            "LABEL_FIELD",
            tr("Field that names a feature"),
            tr("Such as a parcel's number. A layer without it uses its display name."),
        ),
    )


def _export() -> list[Setting]:
    return grouped(
        Group.EXPORT,
        Number(
            "SIDE_OFFSET",
            tr("Side ground at"),
            tr("How far to each side XYZ and PFL give the ground. By default PHASE_OFFSET, or 10."),
            unit="m",
            low=0.1,
            high=1000,
        ),
    )


def _report() -> list[Setting]:
    return grouped(
        Group.REPORT,
        Text(
            "TITLE", tr("Title of the report"), tr("The report's heading, such as the line's name.")
        ),
    )
