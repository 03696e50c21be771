"""Time each piece of work against its peer, check that the answers agree, and print a table."""

import argparse
from pathlib import Path

from benchmarks import algebra, editor
from benchmarks.data import LAYOUTS

BENCHMARKS = [algebra.inverse, algebra.million, algebra.wheat, algebra.large, algebra.scaling, editor.editor]


def main() -> None:
    named = {benchmark.__name__: benchmark for benchmark in BENCHMARKS}
    parser = argparse.ArgumentParser(prog="start.py benchmark", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=named, default=list(named))
    parser.add_argument("--data", type=Path, help=f"a folder with CSV files named {', '.join(LAYOUTS)}")
    options = parser.parse_args()
    for name in LAYOUTS if options.data else ():
        if not (options.data / f"{name}.csv").is_file():
            parser.error(f"{options.data} has no {name}.csv")
    print("| work | estimkit | peer | result | target |\n|---|---|---|---|---|", flush=True)
    for name in options.only:
        for line in named[name](options.data):
            print(line, flush=True)


if __name__ == "__main__":
    main()
