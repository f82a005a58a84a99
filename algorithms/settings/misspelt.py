"""QGIS passes over a parameter that an algorithm does not have, and says nothing."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence
from pathlib import Path

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsXmlUtils
from qgis.PyQt.QtXml import QDomDocument

from ...core.common.language import tr
from ...gis.common.feedback import Feedback
from ...gis.tables.records import normalised
from .declared import by_id

# Likeness, from 0 to 1. MIN_SPAN and MAX_SPAN have 0.75, and RESOLUTIONS and RESOLUTION 0.95.
_ALIKE, _ALMOST_THE_SAME = 0.6, 0.9


def warn_of_unknown_names(
    algorithm: QgsProcessingAlgorithm,
    names: Iterable[str],
    context: QgsProcessingContext,
    feedback: Feedback,
) -> None:
    """Among `names`, and among those that a running model's file has for this algorithm."""
    own, declared = [one.name() for one in algorithm.parameterDefinitions()], by_id()
    given = list(dict.fromkeys([*names, *_names_in_model(algorithm, context)]))
    unset = [name for name in own if name not in given]
    for name in (name for name in given if name not in own):
        text = tr("“{name}” is not a parameter of this algorithm, and is ignored.", name=name)
        # Scripts give one study to several algorithms, so another's setting is seldom a slip.
        is_anothers = name in declared
        meant = _like(name, unset, _ALMOST_THE_SAME) if is_anothers else _like(name, own, _ALIKE)
        if meant:
            feedback.warn(f"{text} {tr('Did you mean {name}?', name=meant)}")
        elif is_anothers:
            feedback.info(text)
        else:
            feedback.warn(text)


def _like(name: str, known: Sequence[str], likeness: float) -> str:
    return "".join(difflib.get_close_matches(normalised(name).upper(), known, 1, likeness))


def _names_in_model(algorithm: QgsProcessingAlgorithm, context: QgsProcessingContext) -> list[str]:
    """A model hands a step only the parameters that it has, so the rest show in the file alone.

    QGIS names that file only for a model of the Toolbox.
    """
    path, document = context.expressionContext().variable("model_path"), QDomDocument()
    if not (path and path.endswith(".model3") and Path(path).is_file()):
        return []
    document.setContent(Path(path).read_bytes())
    model = QgsXmlUtils.readVariant(document.documentElement())
    steps = (model.get("children") or {}).values() if isinstance(model, dict) else ()
    own = [step for step in steps if step.get("alg_id") == algorithm.id() and step.get("active")]
    return [name for step in own for name in step.get("params") or ()]
