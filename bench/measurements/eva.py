"""`octalias check` beside Frama-C's Eva, on the cases whose lines are labelled `safe` or `unreachable`."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

from ..findings import accesses, check
from ..markdown import table
from ..process import Failure, run
from ..request import Request
from ..toolchain import ROOT

CASES = ROOT / "llvm-tests/cases/bounds/inputs/labelled"
SETTINGS: dict[str, list[str]] = {
    "Eva, default": [],
    "Eva, precision 5": ["-eva-precision", "5"],
}
# Eva's other alarms, such as those for overflow or uninitialised memory, are not held against it.
BOUNDS_ALARM = re.compile(r"index_bound|mem_access|precondition of mem")


@dataclass(frozen=True)
class Case:
    file: Path

    @property
    def name(self) -> str:
        return self.file.stem

    def lines(self, *labels: str) -> set[int]:
        lines = enumerate(self.file.read_text().splitlines(), 1)
        return {number for number, text in lines if text.partition("// expect:")[2].strip() in labels}


@dataclass(frozen=True)
class Score:
    proved: int
    seconds: float


def score_octalias(case: Case) -> Score:
    report = check(case.file)
    found = accesses(report)
    proved = {access.line for access in found} - {access.line for access in found if not access.proved}
    if wrong := proved & case.lines("unsafe", "not-safe"):
        raise Failure(f"{case.file}:{min(wrong)} can overrun and is called safe")
    return Score(len(proved & case.lines("safe", "unreachable")), report.cost.seconds)


def score_eva(case: Case, setting: list[str], scratch: Path) -> Score:
    """A line counts as proved unless it has a bounds alarm."""
    report = scratch / "eva.csv"
    analysis = ["frama-c", "-machdep", "gcc_x86_64", "-main", "run", "-eva", *setting]
    finished = run([*analysis, case.file, "-then", "-report-csv", report])
    alarms = {
        int(row["line"])
        for row in csv.DictReader(report.read_text().splitlines(), delimiter="\t")
        if row["file"] == case.file.name and row["status"] != "Valid" and BOUNDS_ALARM.match(row["property kind"])
    }
    return Score(len(case.lines("safe", "unreachable") - alarms), finished.cost.seconds)


def measure(request: Request) -> str:
    """lines proved in bounds by octalias check and by Frama-C's Eva"""
    settings = dict(list(SETTINGS.items())[:1]) if request.quick else SETTINGS
    cases = request.select([Case(file) for file in sorted(CASES.glob("*.c"))])
    lines = [len(case.lines("safe", "unreachable")) for case in cases]
    scores = [
        [score_octalias(case), *(score_eva(case, setting, request.scratch) for setting in settings.values())]
        for case in cases
    ]
    rows: list[list[object]] = [
        [f"`{case.name}`", count, *(score.proved for score in row)]
        for case, count, row in zip(cases, lines, scores, strict=True)
        if count
    ]
    tools = list(zip(*scores, strict=True))
    rows.append(["**Total**", sum(lines), *(sum(score.proved for score in tool) for tool in tools)])
    rows.append(["Time (s)", "", *(f"{sum(score.seconds for score in tool):.1f}" for tool in tools)])
    version = run(["frama-c", "-version"]).text.strip()
    return f"{table(['Case', 'Lines', 'octalias', *settings], rows)}\n\nFrama-C is version {version}."
