"""Builds third-party code with the plugin, runs its tests or round trips, and prints a table. Exits 1 if any fails."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from ..markdown import table
from ..process import Failure
from ..toolchain import OPTIONS, VARIABLES, require_build
from . import c_libraries, suites
from .trial import Passed, PlainFailure, Trial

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


def attempt(trial: Trial) -> Passed | Failure:
    start, title = time.monotonic(), f"{trial.project}, {trial.build}"
    try:
        with tempfile.TemporaryDirectory(prefix="real-code-") as scratch:
            return trial.run(Path(scratch))
    except Failure as failure:
        print(f"error: {title}: {failure}", file=sys.stderr)
        return failure
    finally:
        print(f"{title} took {time.monotonic() - start:.0f} s", file=sys.stderr)


def row(trial: Trial, outcome: Passed | Failure) -> list[str]:
    if isinstance(outcome, Passed):
        return [trial.project, trial.build, "ok", outcome.work, f"{outcome.changes:,}"]
    result = "FAILED without the plugin" if isinstance(outcome, PlainFailure) else "FAILED"
    return [trial.project, trial.build, result, "-", "-"]


def unchanged_projects(outcomes: dict[Trial, Passed | Failure]) -> list[str]:
    """Those that passed with no change in any build, which shows nothing. The verify modes never count a change."""
    if "verify" in OPTIONS:
        return []
    telling = {trial.project for trial, outcome in outcomes.items() if isinstance(outcome, Failure) or outcome.changes}
    return sorted({trial.project for trial in outcomes} - telling)


def main() -> int:
    trials = chosen_trials()
    try:
        require_build()
    except Failure as failure:
        print(f"error: {failure}", file=sys.stderr)
        return 1

    outcomes = {trial: attempt(trial) for trial in trials}
    rows = [row(trial, outcome) for trial, outcome in outcomes.items()]
    print(table(["Project", "Build", "Result", "Ran", "Changes"], rows, text_columns=4), flush=True)
    if unchanged := unchanged_projects(outcomes):
        print(f"error: the plugin changed nothing in {', '.join(unchanged)}", file=sys.stderr)
        return 1
    return int(any(isinstance(outcome, Failure) for outcome in outcomes.values()))


if __name__ == "__main__":
    sys.exit(main())
