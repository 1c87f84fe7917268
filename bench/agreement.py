"""Runs the builds of one driver, which must all write the same bytes."""

from collections.abc import Mapping
from pathlib import Path

from .process import Failure, interleave, run
from .toolchain import PLAIN, VERIFIED, Variant

ONE_THREAD = {"RAYON_NUM_THREADS": "1"}
"""Threads that spin while they wait for work would add to the time and to the instructions."""


def run_drivers(name: str, programs: Mapping[Variant, Path], sample: Path, rounds: int) -> dict[Variant, float]:
    """The least CPU time of each build. That in verify mode is slow and no benchmark, so it runs once."""
    timed = [variant for variant in programs if variant != VERIFIED]
    runs = interleave(lambda variant: run([programs[variant], sample], env=ONE_THREAD), timed, rounds)
    if VERIFIED in programs:
        runs[VERIFIED] = [run([programs[VERIFIED], sample], env=ONE_THREAD)]
    expected = runs[PLAIN][0].stdout
    if not expected:
        raise Failure(f"the driver of {name} wrote nothing")
    for variant, finished in runs.items():
        if any(each.stdout != expected for each in finished):
            raise Failure(f"the output of {name} differs between the plain and the {variant.name} build")
    return {variant: min(each.cost.seconds for each in finished) for variant, finished in runs.items()}
