"""The limits that no parameter's own range states, from the modules that keep them."""

from collections.abc import Iterator

from powerline_router.algorithms import resolutions
from powerline_router.algorithms.settings.declared import tables
from powerline_router.core.engines import capacity
from powerline_router.core.planning import corridor, repricing
from powerline_router.core.spotting import rules
from powerline_router.gis.sources import constraints, pairs, rasters, waypoints
from powerline_router.gis.study import heights, sampling
from powerline_router.gis.tables import workbooks
from powerline_router.report import impacts, inputs

from .markup import shown, table


def limits() -> Iterator[str]:
    most = {
        "cells of the grid, if memory allows": capacity.MOST_CELLS,
        "rows of constraints": constraints.MOST_ROWS,
        "`DEM_TILES`": rasters.MOST_TILES,
        "`WAYPOINTS`": waypoints._MOST_WAYPOINTS,
        "`PAIRS`": pairs._MOST_PAIRS,
        "`RESOLUTIONS`": resolutions._MOST_SIZES,
        **{f"rows of `{name}`": one.most_rows for name, one in tables().items() if one.most_rows},
        "rows of `TOWER_HEIGHTS`": rules.MOST_HEIGHTS,
        "a tower's height, in metres": rules.TALLEST,
        "rows of a sheet that is read; other sheets may be any size": workbooks._MOST_ROWS,
        "cells of such a sheet": workbooks._MOST_CELLS,
        "pixels of a cost or class raster in the study": sampling._MOST_PIXELS,
        "pixels of a DEM in the study, before a fine one is thinned": heights._MOST_PIXELS,
        "features of a layer along a line that the report of `impacts` lists": impacts.MOST_ROWS,
        "GB of inputs that get a checksum in a report": inputs.MOST_BYTES / 1024**3,
    }
    yield "## Limits"
    yield table(["what", "at most"], ([what, shown(limit)] for what, limit in most.items()))
    yield (
        f"A cell takes {capacity.SEARCH_BYTES_PER_CELL} bytes of memory in `route`, about "
        f"{repricing.BYTES_PER_CELL} in `sensitivity` and `tradeoff`, and "
        f"{corridor.BYTES_PER_CELL} in `corridor`. The portable engine adds "
        f"{capacity._PORTABLE_EXTRA}, and cable, a cost raster and many rows add more. A grid that "
        "does not fit is refused, with a `RESOLUTION` that does."
    )
