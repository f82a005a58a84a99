"""Times pyorps's mix of towers and cable, and prints its cost. It runs in its own venv."""

import sys
import time

import numpy as np
from pyorps.graph.mixed_legs import mixed_leg_fixpoint
from pyorps.graph.tower_field import AngleTables, TowerFieldModel, TowerFieldSolver, TowerLattice
from pyorps.utils.neighborhood import get_neighborhood_steps

study = np.load(sys.argv[1])
wires, size, terminal = study["wires"], float(study["cell_size"]), study["prices"][-1]
start, end = (int(np.ravel_multi_index(cell, wires.shape)) for cell in study["ends"])
began = time.perf_counter()
lattice = TowerLattice(cell_size_m=size)
bearings = np.degrees(np.arctan2(*lattice.directions.T))
turns = np.abs((bearings[:, None] - bearings + 180) % 360 - 180)
towers = study["prices"][np.searchsorted(study["angles"] + 1e-6, turns)]
solver = TowerFieldSolver(
    values=np.nan_to_num(wires, posinf=0),
    tower_cost=np.where(np.isinf(wires), np.inf, 0.0),
    lattice=lattice,
    # It would charge a terminal tower on only one side of a cable, so all are added here.
    model=TowerFieldModel(100, 600, True, charge_terminal_towers=False, angle_tier=2),
    blocked=np.isinf(wires),
    angles=AngleTables(towers, turns < 179),
)
found = mixed_leg_fixpoint(
    study["cable"].astype(np.uint16),
    get_neighborhood_steps(2),
    size,
    start,
    solver,
    np.arange(wires.size).repeat(2),
    c_tr=float(study["transition"] + terminal),
    overhead_source=tuple(study["ends"][0]),
)
print(time.perf_counter() - began, found.overhead.flat[end] + 2 * terminal)
