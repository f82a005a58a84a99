"""What the Result tab opens with."""

from qgis.core import QgsProject

from support.dialogs import opened_dialog, press_run
from support.maps import ENDS, rows


def test_a_route_ends_on_its_estimate_and_explains_the_other_figures(flat):
    dialog = opened_dialog("route", DEM=flat, REFINE=False, **ENDS)
    made = press_run(dialog)
    first, *rest = dialog.result_page.toPlainText().splitlines()
    assert f"The estimate is {made['BUILT_COST']:,.0f}" in first
    explained = {line.partition(": ")[0] for line in rest}
    assert {"Alignment", "AQSPP", "SPP", "Cost", "Saving"} <= explained
    assert "Score" not in explained
    assert first not in rest


def test_alternatives_start_with_towers_and_estimates_and_end_on_the_best(flat):
    dialog = opened_dialog("alternatives", DEM=flat, COUNT=2, **ENDS)
    made = press_run(dialog)
    lines, towers = (rows(QgsProject.instance().mapLayer(made[n])) for n in ("OUTPUT", "TOWERS"))
    assert {tower["line"] for tower in towers} == {"Alternative 1", "Alternative 2"}
    verdict = f"Alternative 1 is the cheapest, at {lines[0]['built_cost']:,.0f}"
    assert dialog.result_page.toPlainText().startswith(verdict)
