"""The land that is open to a line, and the terrain and grid that it is measured on."""

from __future__ import annotations

from ....core.common.language import tr
from ..groups import Group
from ..kinds import (
    Band,
    Choice,
    CoordinateSystem,
    Extent,
    Number,
    RasterLayers,
    Setting,
    VectorLayers,
    grouped,
)

CELL_SIZES = 0.01, 100_000  # metres


def settings() -> list[Setting]:
    return [*_land(), *_grid()]


def _land() -> list[Setting]:
    return grouped(
        Group.GROUND,
        VectorLayers("FORBIDDEN", tr("Forbidden areas"), tr("Layers that no route may touch.")),
        VectorLayers(
            "NO_TOWERS",
            tr("Areas with no towers"),
            tr("Layers that the line may span, but on which no tower may stand."),
        ),
        Number(
            "RIGHT_OF_WAY",
            tr("Right of way"),
            tr("The width of the line's strip in metres. Forbidden areas grow by half of it."),
            0.0,
            unit="m",
            high=1000,
        ),
        Number(
            "TERMINAL_RADIUS",
            tr("Lift bans around substations"),
            tr("Forbidden ground within this many metres of a substation may be crossed."),
            0.0,
            unit="m",
            high=100_000,
        ),
    )


def _grid() -> list[Setting]:
    units = tr("As the DEM says, or else metres"), tr("Metres"), tr("Feet"), tr("US survey feet")
    return grouped(
        Group.GRID,
        Number(
            "RESOLUTION",
            tr("Cell size"),
            tr("The side of the grid's cells in metres. By default, that of the DEM."),
            unit="m",
            low=CELL_SIZES[0],
            high=CELL_SIZES[1],
        ),
        Extent("EXTENT", tr("Extent"), tr("The area to study. By default, the whole DEM.")),
        CoordinateSystem(
            "CRS",
            tr("Coordinate system of the grid"),
            tr("A projected system that is true to scale here. By default one is chosen."),
        ),
        RasterLayers(
            "DEM_TILES",
            tr("Terrain in tiles"),
            tr("In place of the DEM: several .hgt or GeoTIFF files, which are joined as one."),
        ),
        Choice(
            "HEIGHT_UNIT",
            tr("Unit of heights"),
            tr("The unit of the DEM's values."),
            0,
            options=units,
        ),
        Band(
            "DEM_BAND", tr("DEM band"), tr("Which band to read, counted from 1."), 1, parent="DEM"
        ),
    )
