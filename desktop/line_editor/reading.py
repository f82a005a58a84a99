"""Reads a layer of towers and its study exactly as `check` does."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProject, QgsVectorLayer

from ...algorithms.check import Check
from ...algorithms.settings.precedence import Offer, resolve
from ...algorithms.settings.rules import read_span_rules
from ...algorithms.settings.study import AREAS
from ...algorithms.settings.values import Values
from ...algorithms.steps.given_towers import read_given_towers, read_lines, tower_list
from ...core.common.language import tr
from ...core.common.progress import Progress
from ...core.design import Designer, DesignRules, LineDesign, TowerList
from ...core.design.preview import Preview
from ...gis.common.feedback import Feedback, with_labels
from ...gis.sources.towers import GivenTowers
from ...gis.study.study import Study, load_study
from . import drawn
from .columns_dialog import column_settings


@dataclass(frozen=True, eq=False)
class Line:
    """One line of the layer, checked."""

    given: GivenTowers
    towers: TowerList
    design: LineDesign

    @property
    def view(self) -> Preview:
        return Preview.of_whole(self.towers, self.design.spotting)


class Reading:
    """Made on the main thread. `load` and `checked` may run on another."""

    def __init__(self, layer: QgsVectorLayer, parameters: dict[str, Any]) -> None:
        self._check, offers, context, self.feedback = _resolved(parameters)
        # Drawn fields change while the rest stays loaded, so they are added afterwards.
        given = {name: drawn.others_among(name, offers[name].value) for name in AREAS}
        for name, value in (given | {"INPUT": layer}).items():
            offers[name] = offers[name]._replace(value=value)
        self._values = Values(self._check, offers, context, self.feedback)
        self._first, self._inputs = read_given_towers(self._values)
        self.rules = DesignRules(spans=read_span_rules(self._values))
        self.currency = self._values.text("CURRENCY")

    def load(self, progress: Progress) -> Study:
        return load_study(self._inputs, [one.area for one in self._first], self.feedback, progress)

    def lines(self) -> list[GivenTowers]:
        """As the layer holds them now, saved or not."""
        return read_lines(self._values, self._inputs)

    def checked(self, study: Study, given: GivenTowers, known: list[Line]) -> Line:
        """One of `known`, which were checked on this study, spares the work if it is the same."""
        towers = tower_list(given, study, given.locks())
        for line in known:
            if all(map(_are_alike, towers[:3], line.towers[:3])):
                return replace(line, given=given, towers=towers)
        return Line(given, towers, Designer(study.model, self.rules).check(*towers[:3]))


def with_drawn_fields(parameters: dict[str, Any]) -> dict[str, Any]:
    """A parameter outranks the workbook, so the workbook's own such layers are named too."""
    own = drawn.references()
    offers = _resolved(parameters)[1] if own else {}
    return parameters | {
        name: [*drawn.others_among(name, offers[name].value), own[name]] for name in own
    }


def labelled(message: str) -> str:
    """With the label that the dialogs give each parameter that it names."""
    text = with_labels(message, _labels(Check().create()))
    is_of_columns = any(definition.name() in message for definition in column_settings())
    return f"{text} {tr('The fields are chosen under More.')}" if is_of_columns else text


def _labels(check: Check) -> dict[str, str]:
    return {one.name(): one.description() for one in check.parameterDefinitions()}


def _resolved(
    parameters: dict[str, Any],
) -> tuple[Check, dict[str, Offer], QgsProcessingContext, Feedback]:
    check, context = Check().create(), QgsProcessingContext()
    context.setProject(QgsProject.instance())
    context.setTransformContext(QgsProject.instance().transformContext())
    labels = _labels(check)
    feedback = Feedback(QgsProcessingFeedback(False), labels)
    own = {name: value for name, value in parameters.items() if name in labels}
    return check, resolve(check, own, context, feedback), context, feedback


def _are_alike(one: Any, other: Any) -> bool:
    return one.shape == other.shape and np.allclose(one, other, rtol=0, atol=1e-9)
