"""Runs the named benchmarks, or all, and prints Markdown tables. Run it on an idle machine."""

import sys

import built_line
import paper
import planning
import searches
from measure import Bench

from support.studies import DATA

BENCHMARKS = {
    "search": searches.against_peers,
    "hard": searches.hard_maps,
    "command": searches.whole_command,
    "scale": searches.ten_times_the_cells,
    "lines": planning.alignment_and_towers,
    "planning": planning.corridor_and_alternatives,
    "connections": planning.connections,
    "paper": paper.tables,
    "andorra": built_line.compare,
}


def main(names: list[str]) -> None:
    if not DATA.is_dir():
        sys.exit(f"The benchmarks need the real studies. Set POWERLINE_DATA; {DATA} is absent.")
    if not set(names) <= BENCHMARKS.keys():
        sys.exit(f"Choose from: {' '.join(BENCHMARKS)}")
    with Bench() as bench:
        for name in names or BENCHMARKS:
            print(f"\n## {name}\n", flush=True)
            BENCHMARKS[name](bench)


if __name__ == "__main__":
    main(sys.argv[1:])
