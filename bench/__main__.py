"""Runs measurements and prints their tables as Markdown. Exits 1 if a build fails or a result is wrong."""

import argparse
import re
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from .measurements import checks, compile_time, corpus, eva, growth, kernels, nests, planted, programs, reports, threads
from .process import Failure
from .request import Request
from .toolchain import ROOT, VARIABLES, describe_machine, require_build

MEASUREMENTS: dict[str, Callable[[Request], str]] = {
    "corpus": corpus.measure,
    "checks": checks.measure,
    "programs": programs.measure,
    "kernels": kernels.measure,
    "nests": nests.measure,
    "threads": threads.measure,
    "reports": reports.measure,
    "planted": planted.measure,
    "eva": eva.measure,
    "compile-time": compile_time.measure,
    "growth": growth.measure,
}
PAGE = ROOT / "docs/benchmarks.md"


def parse_arguments() -> argparse.Namespace:
    names = "".join(f"  {name:16}  {measure.__doc__}\n" for name, measure in MEASUREMENTS.items())
    parser = argparse.ArgumentParser(
        prog="scripts/bench",
        description=__doc__,
        epilog=f"measurements:\n{names}\n{VARIABLES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="+", choices=[*MEASUREMENTS, "all"], metavar="NAME", help="see below, or 'all'")
    parser.add_argument("--only", action="append", default=[], metavar="ITEM", help="a library, kernel or other row")
    parser.add_argument("--quick", action="store_true", help="repeat less, and leave out peers and the slowest parts")
    parser.add_argument("--list", action="store_true", help="also list the single checks, findings or files")
    parser.add_argument("--write", action="store_true", help="put the tables and the chart into docs/")
    arguments = parser.parse_args()
    if arguments.write and (arguments.only or arguments.quick or arguments.list):
        parser.error("--write takes full runs only, without --only, --quick or --list")
    return arguments


def write_section(name: str, tables: str) -> None:
    """Replaces what stands between `<!-- NAME -->` and `<!-- end -->` on the page."""
    section = re.compile(f"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    page, found = section.subn(lambda _: f"\n{tables}\n\n", PAGE.read_text(), count=1)
    if not found:
        raise Failure(f"{PAGE} has no section for {name}")
    PAGE.write_text(page)


def main() -> int:
    arguments = parse_arguments()
    failed = False
    for name in MEASUREMENTS if "all" in arguments.names else arguments.names:
        start = time.monotonic()
        try:
            require_build()
            with tempfile.TemporaryDirectory(prefix="bench-") as scratch:
                request = Request(Path(scratch), arguments.only, arguments.quick, arguments.list, arguments.write)
                tables = MEASUREMENTS[name](request)
            print(f"## {name}\n\n{tables}\n", flush=True)
            if arguments.write:
                write_section(name, tables)
                write_section("machine", describe_machine())
        except Failure as failure:
            print(f"error: {name}: {failure}", file=sys.stderr)
            failed = True
        print(f"{name} took {time.monotonic() - start:.0f} s", file=sys.stderr)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
