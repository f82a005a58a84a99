"""The two grid routes: against peers, on hard maps, as a command, and at ten times the size."""

import resource
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measure import BUILD, Bench, plain_rates, scikit_image_seconds, show, timed
from osgeo import gdal_array
from qgis_command import as_arguments
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from powerline_router.core import CostSurface, find_routes
from powerline_router.core.common.progress import core_count, unreported
from powerline_router.core.search.routes import bound_for, find_aqspp
from powerline_router.core.search.searcher import Searcher
from support.studies import FRANCONIA

BOTH_ROUTES = FRANCONIA | {"SPP_ROUTE": "spp.gpkg", "AQSPP_ROUTE": "aqspp.gpkg"}


def against_peers(bench: Bench) -> None:
    surface, (start, end), peer = bench.franconia.model, bench.franconia.cells, bench.peer

    def on_one_thread() -> None:
        searcher = Searcher(surface, 1)
        find_aqspp(searcher, start, end, bound_for(searcher, start, end, unreported), unreported)

    times = {
        f"both routes, {core_count()} threads": timed(lambda: find_routes(surface, start, end), 5)[
            0
        ],
        "both searches, 1 thread": timed(on_one_thread, 5)[0],
        "scikit-image": peer,
        "pyorps": _pyorps(bench),
        "GRASS r.cost": _grass(bench),
    }
    show(["search", "seconds", "times faster"], ([name, t, peer / t] for name, t in times.items()))


def _pyorps(bench: Bench) -> float:
    surface, path = bench.franconia.model, bench.folder / "rates.npy"
    np.save(path, plain_rates(surface))
    ends = [str(row * surface.shape[1] + column) for row, column in bench.franconia.cells]
    command = [BUILD / "pyorps/bin/python", Path(__file__).with_name("pyorps_search.py"), path]
    return float(subprocess.check_output([*command, *ends], text=True).split()[-1])


def _grass(bench: Bench) -> float:
    rates = plain_rates(bench.franconia.model)
    file = gdal_array.SaveArray(
        np.where(np.isinf(rates), -1, rates), str(bench.folder / "rates.tif")
    )
    file.SetGeoTransform((0, 1, 0, 0, 0, -1))
    file.GetRasterBand(1).SetNoDataValue(-1)
    del file
    start, end = (f"{column + 0.5},{-row - 0.5}" for row, column in bench.franconia.cells)
    script = f"""
        r.in.gdal -o input=rates.tif output=rates && g.region raster=rates &&
        /usr/bin/time -f %e -o grass.txt r.cost input=rates output=total memory=4000 \
            start_coordinates={start} stop_coordinates={end}"""
    command = ["grass", "-c", "XY", "location", "--exec", "sh", "-c", script]
    subprocess.run(command, cwd=bench.folder, check=True, capture_output=True)
    return float((bench.folder / "grass.txt").read_text())


def hard_maps(bench: Bench) -> None:
    shape, (start, end) = bench.franconia.model.shape, bench.franconia.cells

    def rows() -> Iterator[list[object]]:
        for name, heights, rates in _hard_maps(shape):
            rates[start] = rates[end] = 0
            surface = CostSurface(heights, rates, 30.0)
            ours, _ = timed(lambda surface=surface: find_routes(surface, start, end))
            peer = scikit_image_seconds(surface, start, end, repeats=1)
            yield [name, ours, peer, ours / peer]

    show(["map", "both routes, s", "scikit-image, s", "ratio"], rows())


def _hard_maps(shape: tuple[int, int]) -> Iterator[tuple[str, np.ndarray | None, np.ndarray]]:
    random = np.random.default_rng(0)
    yield "flat", None, np.zeros(shape)
    yield "white noise", random.uniform(0, 30, shape), random.uniform(0, 1e7, shape)
    for room in (50, 8, 2):
        yield f"maze, {room - 1}-cell passages", None, _maze(shape, room, random)


def _maze(shape: tuple[int, int], room: int, random: np.random.Generator) -> np.ndarray:
    """Square rooms, with the walls taken out along a random spanning tree."""
    numbers = np.arange((shape[0] // room + 1) * (shape[1] // room + 1))
    numbers = numbers.reshape(-1, shape[1] // room + 1)
    inside = numbers[:-1, :-1] if room == 2 else numbers
    one = np.r_[inside[:, :-1].ravel(), inside[:-1].ravel()]
    other = np.r_[inside[:, 1:].ravel(), inside[1:].ravel()]
    links = sparse.coo_matrix((1 + random.random(len(one)), (one, other)), (numbers.size,) * 2)
    tree = minimum_spanning_tree(links).tocoo()
    first, eastward = np.minimum(tree.row, tree.col), np.abs(tree.row - tree.col) == 1
    walls = np.ones((numbers.shape[0], room, numbers.shape[1], room), bool)
    walls[:, :-1, :, :-1] = False
    rows, columns = np.divmod(first, numbers.shape[1])
    walls[rows[eastward], :-1, columns[eastward], -1] = False
    walls[rows[~eastward], -1, columns[~eastward], :-1] = False
    return np.where(walls.reshape(len(walls) * room, -1)[: shape[0], : shape[1]], np.inf, 0)


def whole_command(bench: Bench) -> None:
    peer, runs = bench.peer, {"compiled": bench.command("route", BOTH_ROUTES)}
    runs["portable"] = bench.command("route", BOTH_ROUTES, 1, POWERLINE_ENGINE="portable")
    rows = ([name, run.seconds, run.seconds / peer, run.gigabytes] for name, run in runs.items())
    show(["engine", "seconds", "ratio", "peak GB"], rows)


def ten_times_the_cells(bench: Bench) -> None:
    usual = bench.command("route", BOTH_ROUTES)
    fine = bench.command("route", BOTH_ROUTES | {"RESOLUTION": 9.5}, 1)
    ratios = fine.seconds / usual.seconds, fine.gigabytes / usual.gigabytes
    show(["cell", "seconds", "peak GB"], [["30 m", *usual], ["9.5 m", *fine], ["ratio", *ratios]])

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    arguments = "run", "powerline:route", *as_arguments(BOTH_ROUTES | {"RESOLUTION": 0.37})
    seconds, done = timed(lambda: bench.qgis.call(*arguments, preexec_fn=cap, cwd=bench.folder))
    print(f"Under a 2 GB cap, after {seconds:.2f} s: {done.stderr.strip().splitlines()[-1]}")


BENCHMARKS = {
    "search": against_peers,
    "hard": hard_maps,
    "command": whole_command,
    "scale": ten_times_the_cells,
}
