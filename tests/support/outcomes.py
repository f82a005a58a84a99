"""Everything that a run gives, as plain values that can be compared or kept as JSON."""

from pathlib import Path

import numpy as np
from qgis.core import QgsApplication

from .maps import read, rows, run, vertices


def outcome(name, parameters):
    """Asks for every layer, or for a text file if the algorithm writes no layer."""
    algorithm = QgsApplication.processingRegistry().algorithmById(f"powerline:{name}")
    definitions = algorithm.destinationParameterDefinitions()
    kinds = {one.name(): one.type() for one in definitions if one.type() != "fileDestination"}
    kinds = kinds or {"XYZ": "text"}
    results = run(name, **parameters, **dict.fromkeys(kinds, True))
    found = {key: value for key, value in results.items() if isinstance(value, (int, float))}
    for output, kind in kinds.items():
        if kind == "sink":
            found |= {f"{output}.{key}": cells for key, cells in columns(results[output]).items()}
        elif kind == "text":
            found[output] = Path(results[output]).read_text()
        else:
            values = np.nan_to_num(read(results[output]), nan=-1)
            found[output] = [*values.sum(0), *values.sum(1)]
    return found


def columns(result):
    """A layer's fields but its timings, and each feature's length and mean place in plan."""
    found = {}
    for row in rows(result):
        shape = row.pop("shape")
        x, y = vertices(shape).mean(0)
        for name, value in (row | {"@x": x, "@y": y, "@length": shape.length()}).items():
            if name != "seconds":
                is_null = not isinstance(value, (int, float, str))
                found.setdefault(name, []).append(None if is_null else value)
    return found
