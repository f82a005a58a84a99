"""How the route fares at other prices: in words, by route, and by price."""

from __future__ import annotations

from ..core.common.language import figure, tr
from ..core.common.palette import SERIES_COLOURS
from ..core.costs.charges import BASE, CROSSING, SITE, TOWER, WEIGHT, ZONE
from ..core.planning.repricing import Price
from ..core.planning.sensitivity import Doubt, Sensitivity
from .lines import Line, in_series
from .markup import Markup, note, section, table, tag

_MOST_SHOWN = 5  # routes that are drawn on the map and itemised
_LONGEST_BAR = 220  # pixels


def labels_of(found: Sensitivity) -> list[str]:
    labels = [tr("Route {number}", number=at + 1) for at in range(len(found.candidates))]
    labels[0] = tr("{route}, the study's own", route=labels[0])
    labels[found.safest] = tr("{route}, least regret", route=labels[found.safest])
    return labels


def key_lines(found: Sensitivity) -> list[Line]:
    """The study's own route, that of least regret, and those that win most often."""
    labels = labels_of(found)
    chosen = sorted(list(dict.fromkeys([found.safest, *range(len(labels))]))[:_MOST_SHOWN])
    return in_series([labels[at] for at in chosen], [found.candidates[at].route for at in chosen])


def in_words(found: Sensitivity, doubt: Doubt) -> list[str]:
    own, safest, strongest = found.candidates[0], found.safest, found.influences[0]
    said = [
        tr(
            "With every price varied by up to {spread:g} %, the study's own route is the cheapest "
            "in {won} of {runs} runs. At worst it costs {regret:,.2f} % over a run's cheapest.",
            spread=100 * doubt.spread,
            won=round(own.share_pct * doubt.runs / 100),
            runs=doubt.runs,
            regret=own.worst_regret_pct,
        ),
        tr(
            "Route {number} has the least worst regret: {regret:,.2f} %.",
            number=safest + 1,
            regret=found.candidates[safest].worst_regret_pct,
        ),
    ]
    if any(price.key.kind == WEIGHT for price in found.prices):
        said.append(tr("Weights are varied too, and routes are compared by their scores."))
    if strongest.shift_m:
        said.append(
            tr("The price that moves the route most is “{name}”.", name=_name(strongest.price))
        )
    said.append(
        tr(
            "This is a sample, not a proof: other prices within the spread may favour another "
            "route, or give a larger regret."
        )
    )
    return said


def candidate_rows(found: Sensitivity) -> list[list[str]]:
    """A header, then a row for each route."""
    header = [tr("Route"), tr("Share of runs"), tr("Worst regret"), tr("Mean regret")]
    rows = [[*header, tr("Cost at the study's prices"), tr("Length (km)")]]
    for label, (route, share, worst, mean) in zip(labels_of(found), found.candidates):
        percents = (f"{figure(*value)} %" for value in ((share, 1), (worst, 2), (mean, 2)))
        rows.append([label, *percents, _amount(route.cost), figure(route.length_km, 2)])
    return rows


def sensitivity_sections(found: Sensitivity, doubt: Doubt) -> list[Markup]:
    header, *rows = candidate_rows(found)
    words = tag("ul", *(tag("li", sentence) for sentence in in_words(found, doubt)))
    regret = tr(
        "A route's regret in a run is what it costs over that run's cheapest AQSPP route, at that "
        "run's prices. The map and the tables below show a few of these routes, at the study's."
    )
    moved = tr(
        "Each price in turn goes from its lowest to its highest, with the others as in each run, "
        "and the cheapest of the routes above is chosen at both. The shift is the mean distance "
        "between those two routes, averaged over the runs. Bans are not varied."
    )
    return [
        section(
            tr("Does the route survive other prices?"),
            words,
            table(header, rows, "long"),
            note(regret),
        ),
        section(tr("Which prices move the route"), _influence_table(found, doubt), note(moved)),
    ]


def _influence_table(found: Sensitivity, doubt: Doubt) -> Markup:
    header = [tr("Price"), tr("Lowest"), tr("Highest"), tr("Changes the route in"), tr("Shift (m)")]
    rows, most = [], found.influences[0].shift_m or 1
    for price, changed, shift in found.influences:
        ends = [
            f"× {figure(factor, 2)}" if price.value is None else _amount(factor * price.value)
            for factor in (1 - doubt.spread, 1 + doubt.spread)[
                :: -1 if (price.value or 0) < 0 else 1
            ]
        ]
        look = (
            f"height:.9em;width:{_LONGEST_BAR * shift / most:.0f}px;background:{SERIES_COLOURS[0]}"
        )
        runs = tr("{share:,.0f} % of runs", share=changed)
        rows.append([_name(price), *ends, runs, figure(shift), tag("div", style=look)])
    return table([*header, ""], rows, "long")


def _amount(value: float) -> str:
    return figure(value, 0 if abs(value) >= 1000 else 3)


def _name(price: Price) -> str:
    return {
        BASE: tr("Base cost per km"),
        ZONE: tr("{name}, per km", name=price.name),
        CROSSING: tr("{name}, per crossing", name=price.name),
        TOWER: tr("{name} tower", name=price.name),
        SITE: tr("{name}, per tower", name=price.name),
        WEIGHT: tr("{name}, weight (%)", name=price.name),
    }.get(price.key.kind, price.name)
