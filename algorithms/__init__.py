"""One file for each algorithm. Their ids, parameters and outputs are a contract with users."""

from .addconstraint import AddConstraint
from .alternatives import Alternatives
from .connections import Connections
from .corridor import Corridor
from .costmap import CostMap
from .evaluate import Evaluate
from .resolutions import Resolutions
from .route import FindRoute
from .sample import Sample
from .towers import Towers

ALGORITHMS = (
    FindRoute,
    CostMap,
    Sample,
    AddConstraint,
    Evaluate,
    Towers,
    Corridor,
    Alternatives,
    Connections,
    Resolutions,
)
