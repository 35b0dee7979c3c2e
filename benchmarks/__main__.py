"""The command line of `make bench`."""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from . import page
from .bench import Bench, BenchError
from .section import Row, Section
from .sections import SECTIONS


def _arguments() -> argparse.Namespace:
    listing = "\n".join(f"  {section.name}: {' '.join(section.cases)}" for section in SECTIONS)
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Time clipsc beside CLIPS.",
        epilog=f"sections and their cases:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="a section or case; default: all")
    parser.add_argument("--runs", type=int, default=3, metavar="N", help="best of N; default: 3")
    parser.add_argument("--write", action="store_true", help="update the docs and the README")
    arguments = parser.parse_intermixed_args()
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    for name in arguments.names:
        if any(name == section.name for section in SECTIONS):
            continue
        if not any(name in section.cases for section in SECTIONS):
            parser.error(f"no section or case is named `{name}`; there are:\n{listing}")
        if arguments.write:
            parser.error(f"--write takes whole sections, and `{name}` is one case")
    return arguments


def _measure(section: Section, names: Sequence[str], bench: Bench) -> dict[str, Row]:
    chosen = [name for name in section.cases if not names or {section.name, name} & {*names}]
    if chosen and section.needs and not find_spec(section.needs):
        print(f"{section.name}: NOT RUN; it needs `pip install {section.needs}`", file=sys.stderr)
        return {}
    rows = {}
    for name in chosen:
        print(f"{section.name}: {name}", file=sys.stderr)
        try:
            rows[name] = section.cases[name](bench)
        except BenchError as error:
            raise BenchError(f"{name}: {error}") from None
    return rows


def main() -> None:
    arguments = _arguments()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.runs)
        bench.warm_up()
        for section in SECTIONS:
            if rows := _measure(section, arguments.names, bench):
                print(f"\n{page.results(section, rows, bench.runs)}\n", flush=True)
                if arguments.write:
                    page.write(section, rows, bench.runs)


if __name__ == "__main__":
    try:
        main()
    except BenchError as error:
        sys.exit(f"bench: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
