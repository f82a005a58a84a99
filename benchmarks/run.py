"""Runs the named benchmarks, or all, and prints Markdown tables. Run it on an idle machine."""

import importlib
import sys
from pathlib import Path

from measure import Bench

from support.studies import DATA

# Each file names its own in a table of this name.
BENCHMARKS = {
    name: benchmark
    for path in sorted(Path(__file__).parent.glob("*.py"))
    if "\nBENCHMARKS" in path.read_text() and path.stem != "run"
    for name, benchmark in importlib.import_module(path.stem).BENCHMARKS.items()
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
