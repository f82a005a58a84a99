"""What the weights cost: how much dearer their line is than the one that money alone finds."""

from __future__ import annotations

from ...core.common.errors import RoutingError
from ...core.common.language import figure, tr
from ...core.common.progress import Progress, steps_within
from ...core.design import Designer, LineDesign
from ...gis.study.stops import Journey
from ..framework.job import Job


def price_preferences(
    job: Job,
    designer: Designer,
    journey: Journey,
    design: LineDesign,
    progress: Progress,
    name: str = "",
) -> float:
    """Says it too, under `name`. Estimates are compared if both lines have one, and else costs."""
    designer = Designer(designer.model.unweighted().ready(progress), designer.rules)
    try:
        plain = designer.route(journey.points, steps_within(progress))
    except RoutingError:
        plain = design
    if design.built_cost and plain.built_cost:
        own, least = design.built_cost, plain.built_cost
    else:
        method = [method for method in design.routes if method in plain.routes][-1]
        own, least = design.routes[method].cost, plain.routes[method].cost
    whose = f"{name}: " if name else ""
    if own <= least * (1 + 1e-9) or not least:
        said = tr("The preferences cost nothing: no cheaper line was found without the weights.")
        job.remarks.append(job.say(whose + said))
        return 0.0
    said = tr(
        "The preferences cost {extra}, or {share:,.1f} %. The cheapest line found without the "
        "weights comes to {least}, and is {km:,.2f} km long.",
        extra=f"{figure(own - least)} {job.currency}".strip(),
        share=100 * (own / least - 1),
        least=f"{figure(least)} {job.currency}".strip(),
        km=plain.line.length_km,
    )
    job.remarks.append(job.say(whose + said))
    return own - least
