import pytest
from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings
from qgis.PyQt.QtCore import QSize

from powerline_router.core.common.palette import CABLE_COLOUR, ROUTE_COLOURS
from powerline_router.gis.results.display import cable_styles, styles
from support.maps import layer, shape


def colours_along(drawn):
    """At each of the thousand metres of a line that runs east."""
    settings = QgsMapSettings()
    settings.setLayers([drawn])
    settings.setOutputSize(QSize(1000, 100))
    settings.setExtent(shape("LineString(0 -50, 1000 50)").boundingBox())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return [image.pixelColor(x, 50).name() for x in range(1000)]


class Mixed:
    cable_km, length_km, cable_stations_km = 0.3, 1.0, ((0.2, 0.5),)


@pytest.mark.parametrize("is_whole", [True, False])
def test_cable_is_drawn_where_it_lies(empty_project, is_whole):
    if is_whole:
        drawn = layer("LineString", "LineString(0 0, 1000 0)")
        cable_styles.showing_cable(styles.route("Alignment"), Mixed)(drawn)
    else:
        ends = [(0, 200, "overhead"), (200, 500, "cable"), (500, 1000, "overhead")]
        pieces = [(f"LineString({start} 0, {end} 0)", mode) for start, end, mode in ends]
        drawn = layer("LineString", *pieces, fields="&field=mode:string")
        cable_styles.sections()(drawn)
    colours = colours_along(drawn)
    assert CABLE_COLOUR in colours[210:490]
    assert ROUTE_COLOURS["Alignment"] not in colours[210:490]
    assert {*colours[10:190], *colours[510:990]} == {ROUTE_COLOURS["Alignment"]}
