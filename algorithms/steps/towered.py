"""What every algorithm does with a line once it has towers."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsProcessingOutputNumber

from ...core.common.language import figure, tr
from ...core.common.palette import ROUTE_COLOURS
from ...core.spotting import Spotting
from ...core.spotting.findings import checks_not_made
from ...gis.results.display import styles
from ...gis.results.schemas.towers import span_table, tower_table
from ...gis.study.study import Study
from ..framework.job import Job
from ..settings import fields
from .cabled import log_cable

Towered = Sequence[tuple[str, Spotting]]
_LONG_SPANS = 1.35  # times the typical span


def built_cost_output() -> QgsProcessingOutputNumber:
    return QgsProcessingOutputNumber("BUILT_COST", tr("Estimate, with towers"))


def towers_sink() -> fields.Definition:
    text = tr("Each tower's place, type and height.")
    return fields.sink("TOWERS", tr("Towers"), text, fields.POINTS)


def spans_sink() -> fields.Definition:
    text = tr("Each span's length, clearances and sag, drawn as the hot conductor hangs.")
    return fields.sink("SPANS", tr("Spans"), text, fields.LINES)


def log_towers(job: Job, study: Study, lines: Towered) -> None:
    """Also gives BUILT_COST: the sum over the lines, if each has an estimate."""
    if lines:
        describe_lines(job, study, lines)
        costs = [spotting.built_cost for _, spotting in lines]
        job.results["BUILT_COST"] = None if None in costs else sum(filter(None, costs), 0.0)


def describe_lines(job: Job, study: Study, lines: Towered) -> None:
    for label, spotting in lines:
        job.headlines.append(job.say(describe_towers(label, spotting, job.currency)))
        log_cable(job, study, [(label, spotting.line)])
        if spotting.no_estimate:
            job.feedback.warn(f"{label}: {spotting.no_estimate}")
        else:
            _warn_of_long_spans(job, label, spotting)
    if skipped := dict.fromkeys(checks_not_made(study.model, lines[0][1]).values()):
        job.say(tr("Not checked: {checks}.", checks="; ".join(skipped)))


def _warn_of_long_spans(job: Job, label: str, spotting: Spotting) -> None:
    lengths, typical = [span.length for span in spotting.strung], spotting.rules.typical_span
    mean = sum(lengths) / max(len(lengths), 1)
    if min(mean, spotting.tower_types.ordinary.wind_span) > _LONG_SPANS * typical:
        job.feedback.warn(
            tr(
                "{label}: spans average {mean:,.0f} m, against a TYPICAL_SPAN of {typical:,.0f} m. "
                "The estimate is too low if towers at these prices cannot carry such spans. If so, "
                "limit their spans in TOWER_LIMITS, or lower MAX_SPAN.",
                label=label,
                mean=mean,
                typical=typical,
            )
        )


def describe_towers(label: str, spotting: Spotting, currency: str) -> str:
    count, total = len(spotting.standing), spotting.built_cost
    if total is None:
        return tr("{label}: {count:,} towers.", label=label, count=count)
    return tr(
        "{label}: {count:,} towers. The estimate is {total}, or {rate} per km.",
        label=label,
        count=count,
        total=f"{figure(total)} {currency}".strip(),
        rate=figure(total / spotting.line.length_km),
    )


def write_spans(job: Job, study: Study, lines: Towered) -> None:
    if job.outputs.wants("SPANS"):
        style = styles.line(ROUTE_COLOURS["Alignment"], 0.4)
        job.outputs.table("SPANS", span_table(study.grid, lines), style)


def write_towers(job: Job, study: Study, lines: Towered, locks: Sequence[int] = ()) -> None:
    """`locks` are those of all the lines' towers, one after another."""
    write_spans(job, study, lines)
    style = styles.towers(study.model.towers)
    job.outputs.table("TOWERS", tower_table(study.grid, lines, locks), style)
