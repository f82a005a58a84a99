"""The two questions about prices, as whole commands on Franconia."""

from measure import Bench, show
from osgeo import ogr

from support.studies import FRANCONIA


def prices(bench: Bench) -> None:
    files = FRANCONIA | {"OUTPUT": "prices.gpkg", "REPORT": "prices.html"}
    studies = [
        ("32 runs", "sensitivity", {"RUNS": 32, "FREQUENCY": "used.tif"}),
        ("a priced row", "tradeoff", {"ROW": "Rural settlements"}),
        ("a forbidden row", "tradeoff", {"ROW": "Conservation units"}),
    ]
    rows = []
    for name, algorithm, own in studies:
        run = bench.command(algorithm, files | own, repeats=1)
        result = ogr.Open(str(bench.folder / "prices.gpkg"))
        routes = result.GetLayer().GetFeatureCount()
        del result  # the next run replaces the file
        rows.append(
            [f"`{algorithm}`, {name}", routes, run.seconds, run.seconds / bench.peer, run.gigabytes]
        )
    show(["command", "routes", "seconds", "ratio", "peak GB"], rows)


BENCHMARKS = {"prices": prices}
