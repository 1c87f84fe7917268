"""Builds third-party code with the plugin, runs its tests or round trips, and prints a table. Exits 1 if any fails."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from ..markdown import table
from ..process import Failure
from ..toolchain import VARIABLES, require_build
from . import c_libraries, suites
from .changes import require_changes
from .trial import PlainFailure, Trial

TRIALS = [*c_libraries.TRIALS, *suites.TRIALS]


def chosen_trials() -> list[Trial]:
    projects = list(dict.fromkeys(trial.project for trial in TRIALS))
    parser = argparse.ArgumentParser(
        prog="scripts/try-real-code",
        description=__doc__,
        epilog=VARIABLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="PROJECT", help=f"{', '.join(projects)} (default: all)")
    names = parser.parse_args().names or projects
    for name in names:
        if name not in projects:
            parser.error(f"there is no project {name!r}; choose from {', '.join(projects)}")
    return [trial for trial in TRIALS if trial.project in names]


def main() -> int:
    trials = chosen_trials()
    try:
        require_build()
    except Failure as failure:
        print(f"error: {failure}", file=sys.stderr)
        return 1

    rows, failed = [], False
    for trial in trials:
        start, title = time.monotonic(), f"{trial.project}, {trial.build}"
        try:
            with tempfile.TemporaryDirectory(prefix="real-code-") as scratch:
                passed = trial.run(Path(scratch))
            require_changes(passed.changes)
            rows.append([trial.project, trial.build, "ok", passed.work, f"{passed.changes:,}"])
        except Failure as failure:
            print(f"error: {title}: {failure}", file=sys.stderr)
            result = "FAILED without the plugin" if isinstance(failure, PlainFailure) else "FAILED"
            rows.append([trial.project, trial.build, result, "-", "-"])
            failed = True
        print(f"{title} took {time.monotonic() - start:.0f} s", file=sys.stderr)
    print(table(["Project", "Build", "Result", "Ran", "Changes"], rows, text_columns=4))
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
