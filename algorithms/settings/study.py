"""The study parameters, which every algorithm that prices a line takes."""

from __future__ import annotations

import math

from qgis.core import (
    QgsProcessingParameterBand,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFile,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ...core.costs.model import DEFAULT_BASE_COST
from ...core.costs.turns import PAPER_TOWER_TYPES, TowerTable, TowerType
from ...core.engines.capacity import SEARCH_BYTES_PER_CELL
from ...gis.common.crs import Projector
from ...gis.sources.constraints import (
    Constraint,
    constraints_from,
    parameter_records,
    read_constraints,
)
from ...gis.sources.rasters import Raster
from ...gis.sources.units import FOOT, US_FOOT
from ...gis.study.claims import Claim
from ...gis.study.grid_choice import GridRequest
from ...gis.study.study import StudyInputs
from .fields import Definition, Kind, RasterInput, RasterInputs, advanced, helped, number, string
from .precedence import Rank
from .presets import FIRST_PRESET, preset_names
from .values import Values

CELL_SIZES = 0.01, 100_000
_ENDS = ("START", "END", "WAYPOINTS")
_MOST_TOWER_TYPES = 200
_HEIGHT_UNITS = (None, 1.0, FOOT, US_FOOT)


def table_filter() -> str:
    return f"{tr('Tables')} (*.csv *.xlsx *.ods *.txt *.tsv);;{tr('All files')} (*.*)"


def constraints_file() -> Definition:
    definition = QgsProcessingParameterFile(
        "CONSTRAINTS_FILE", tr("Constraints file"), optional=True, fileFilter=table_filter()
    )
    return helped(
        definition, tr("A constraints table as CSV, XLSX or ODS. Its paths start from its folder.")
    )


def study_file() -> Definition:
    definition = QgsProcessingParameterFile(
        "STUDY",
        tr("Study workbook"),
        optional=True,
        fileFilter="XLSX, ODS (*.xlsx *.ods);;* (*.*)",
    )
    return helped(
        definition,
        tr("A workbook from Save a study. It gives every parameter that you leave empty."),
    )


def preset() -> Definition:
    definition = QgsProcessingParameterEnum(
        "PRESET", tr("Preset"), preset_names(), optional=True, usesStaticStrings=True
    )
    definition.setGuiDefaultValueOverride(FIRST_PRESET)
    return helped(
        definition,
        tr(
            "Prices, spans, heights, conductor and rules for a line of that many kV. paper-500 "
            "has the prices of the method's paper; the others have MISO's, in 2024 US dollars. "
            "Many figures are placeholders, and the log says which."
        ),
    )


def right_of_way() -> Definition:
    text = tr("The width of the line's strip in metres. Forbidden areas grow by half of it.")
    return number("RIGHT_OF_WAY", tr("Right of way (m)"), text, 0.0, high=1000)


def study_definitions(*own: Definition) -> list[Definition]:
    """With the algorithm's own parameters, ordered so that a first run needs only the top."""
    ends = [definition for definition in own if definition.name() in _ENDS]
    constraints = QgsProcessingParameterString("CONSTRAINTS", tr("Constraints"), optional=True)
    return [
        study_file(),
        helped(
            RasterInput("DEM", tr("Terrain model (DEM)"), optional=True),
            tr("Ground heights, in any coordinate system. Without one the ground is flat."),
        ),
        *ends,
        preset(),
        helped(
            constraints,
            tr(
                "A row for each layer that costs more per km, is forbidden, or is charged per "
                "crossing. In a script, give JSON with the columns of a constraints file."
            ),
        ),
        constraints_file(),
        *(definition for definition in own if definition.name() not in _ENDS),
        *advanced(*_ground_definitions(), *_price_definitions(), *_grid_definitions()),
    ]


def _ground_definitions() -> list[Definition]:
    return [
        helped(
            RasterInputs("DEM_TILES", tr("Terrain in tiles"), Kind.TypeRaster, optional=True),
            tr("In place of the DEM: several .hgt or GeoTIFF files, which are joined as one."),
        ),
        number(
            "RESOLUTION",
            tr("Cell size (m)"),
            tr("The side of the grid's cells in metres. By default, that of the DEM."),
            None,
            *CELL_SIZES,
        ),
        helped(
            QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True),
            tr("The area to study. By default, the whole DEM."),
        ),
        helped(
            QgsProcessingParameterMultipleLayers(
                "FORBIDDEN", tr("Forbidden areas"), Kind.TypeVectorAnyGeometry, optional=True
            ),
            tr("Layers that no route may touch."),
        ),
        right_of_way(),
        number(
            "TERMINAL_RADIUS",
            tr("Lift bans around substations (m)"),
            tr("Forbidden ground within this many metres of a substation may be crossed."),
            0.0,
            high=100_000,
        ),
    ]


def _price_definitions() -> list[Definition]:
    headers = [tr("Name"), tr("Largest deflection (°)"), tr("Cost")]
    towers = [cell for kind in PAPER_TOWER_TYPES for cell in kind]
    return [
        string(
            "CURRENCY",
            tr("Currency"),
            tr("A label for reports, such as EUR. Nothing is converted."),
        ),
        number(
            "BASE_COST",
            tr("Base cost per km"),
            tr("The cost of 1 km of line with its tangent towers, in your currency."),
            DEFAULT_BASE_COST,
        ),
        helped(
            QgsProcessingParameterMatrix(
                "TOWER_TYPES", tr("Tower types"), 3, False, headers, towers, optional=True
            ),
            tr(
                "By rising angle, in degrees. A turn costs its type's price less the first "
                "row's. A turn sharper than the last row is forbidden."
            ),
        ),
        helped(
            RasterInput("COST_RASTER", tr("Cost raster"), optional=True),
            tr(
                "Your own cost per km; cells with no data are forbidden. With a DEM it adds to "
                "the base cost. Without one it is the whole rate."
            ),
        ),
    ]


def _grid_definitions() -> list[Definition]:
    units = [tr("As the DEM says, or else metres"), tr("Metres"), tr("Feet"), tr("US survey feet")]
    which_band = tr("Which band to read, counted from 1.")
    return [
        helped(
            QgsProcessingParameterCrs("CRS", tr("Coordinate system of the grid"), optional=True),
            tr("A projected system that is true to scale here. By default one is chosen."),
        ),
        helped(
            QgsProcessingParameterEnum("HEIGHT_UNIT", tr("Unit of heights"), units, defaultValue=0),
            tr("The unit of the DEM's values."),
        ),
        helped(QgsProcessingParameterBand("DEM_BAND", tr("DEM band"), 1, "DEM", True), which_band),
        helped(
            QgsProcessingParameterBand("COST_BAND", tr("Cost raster band"), 1, "COST_RASTER", True),
            which_band,
        ),
    ]


def read_study(values: Values, bytes_per_cell: int = SEARCH_BYTES_PER_CELL) -> StudyInputs:
    values.text("PRESET")  # for the record
    dem, costs = (
        _raster(values, _terrain(values), "DEM_BAND"),
        _raster(values, "COST_RASTER", "COST_BAND"),
    )
    crs, raster = values.crs("CRS"), dem or costs
    resolution = None if values.raw("RESOLUTION") is None else values.number("RESOLUTION")
    extent = values.extent("EXTENT", raster.crs if raster else crs)
    return StudyInputs(
        dem=dem,
        height_unit=_HEIGHT_UNITS[values.choice("HEIGHT_UNIT")],
        cost_raster=costs,
        claims=_claims(values),
        base_cost=values.number("BASE_COST"),
        tower_types=_tower_types(values),
        grid=GridRequest(resolution, crs, extent, bytes_per_cell),
        terminal_radius=values.number("TERMINAL_RADIUS"),
        projector=Projector(values.context.transformContext()),
        right_of_way=values.number("RIGHT_OF_WAY"),
    )


def _tower_types(values: Values) -> tuple[TowerType, ...]:
    rows = values.matrix("TOWER_TYPES", [False, True, True])
    if len(rows) > _MOST_TOWER_TYPES:
        raise RoutingError(
            tr(
                "TOWER_TYPES has {count} rows, and the limit is {limit}. Use coarser steps.",
                count=len(rows),
                limit=_MOST_TOWER_TYPES,
            )
        )
    return TowerTable(rows).types


def _terrain(values: Values) -> str:
    """The parameter that gives it."""
    if values.raw("DEM") is not None and values.rank("DEM") == values.rank("DEM_TILES"):
        raise RoutingError(tr("Give DEM or DEM_TILES, not both."))
    return max("DEM", "DEM_TILES", key=values.rank)


def _raster(values: Values, name: str, band: str) -> Raster | None:
    if not (tiles := values.layers(name, QgsRasterLayer)):
        return None
    raster = Raster.of_tiles(tiles, values.band(band))
    values.sources += raster.sources
    return raster


def constraint_rows(values: Values) -> list[Constraint]:
    if values.rank("CONSTRAINTS") == Rank.STUDY:
        rows = list(values.raw("CONSTRAINTS"))
        values.note("CONSTRAINTS", tr("rows: {count}", count=len(rows)))
    else:
        rows = constraints_from(parameter_records(values.raw("CONSTRAINTS")), None)
    if path := values.file("CONSTRAINTS_FILE"):
        rows += read_constraints(path, values.feedback.warn)
    return rows


def _claims(values: Values) -> list[Claim]:
    claims = [Claim.of_row(row, values.context) for row in constraint_rows(values)]
    for layer in values.layers("FORBIDDEN", QgsVectorLayer):
        row = Constraint(
            layer.publicSource(), layer.name(), cost_per_km=math.inf, where="FORBIDDEN"
        )
        claims.append(Claim(row, layer))
    values.sources += [source for claim in claims for source in claim.sources]
    return claims
