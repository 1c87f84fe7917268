"""`octalias check` on whole projects: no false alarm, the share of accesses proved, and its time beside a compile."""

import json
import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ..findings import Access, accesses, check
from ..libraries import BZIP2, ZLIB, Library
from ..markdown import ratio, share, source_line, table
from ..process import Failure
from ..request import Request
from ..toolchain import PLAIN

ROUNDS = 3
POSSIBLE, SPENT, UNSIZED = "may overrun a known size", "budget spent", "size not known"


@dataclass(frozen=True)
class Checked:
    name: str
    accesses: list[Access]
    seconds: float
    compile_seconds: float

    def time_row(self) -> list[str]:
        return [
            self.name,
            f"{self.compile_seconds:.2f}",
            f"{self.seconds:.2f}",
            ratio(self.seconds, self.compile_seconds),
        ]


def verdict_row(name: str, found: list[Access]) -> list[str]:
    count = Counter(access.outcome for access in found)
    counts = (f"{count[outcome]:,}" for outcome in ("safe", POSSIBLE, SPENT, "unreachable", UNSIZED))
    return [name, *counts, share(count["safe"], count["safe"] + count[POSSIBLE] + count[SPENT])]


def check_library(library: Library, scratch: Path, rounds: int) -> Checked:
    folder, flags = library.folder, ["-O2", *library.defines, "-c"]
    entries = [{"directory": str(folder), "file": file, "arguments": ["cc", *flags, file]} for file in library.files]
    (scratch / "compile_commands.json").write_text(json.dumps(entries))
    reports, compiles = [], []
    for _ in range(rounds):
        reports.append(check("-p", scratch, "-j1", cwd=folder))
        compiles.append(sum(PLAIN.clang(*flags, f, "-o", os.devnull, cwd=folder).cost.seconds for f in library.files))
    found = accesses(reports[0])
    if not found:
        raise Failure(f"the report on {library.name} is empty")
    if alarms := [f"{access.file}:{access.line}" for access in found if access.outcome == "unsafe"]:
        raise Failure(f"{library.name} is called unsafe at {', '.join(alarms)}")
    return Checked(library.name, found, min(report.cost.seconds for report in reports), min(compiles))


def list_unproved(library: Library, found: list[Access]) -> str:
    folder = library.folder
    rows = (
        [f"{it.file}:{it.line}", it.function, it.object, it.outcome, source_line(folder / it.file, it.line), count]
        for it, count in Counter(access for access in found if access.outcome in (POSSIBLE, SPENT)).items()
    )
    return table([library.name, "Function", "Object", "Reason", "Source", "Accesses"], rows, text_columns=5)


def measure(request: Request) -> str:
    """octalias check on zlib and bzip2: no false alarm, share proved, time"""
    results, lists = [], []
    for library in request.select([ZLIB, BZIP2]):
        results.append(check_library(library, request.scratch, 1 if request.quick else ROUNDS))
        if request.listing:
            lists.append(list_unproved(library, results[-1].accesses))
    total = Checked(
        "**Total**",
        [access for result in results for access in result.accesses],
        sum(result.seconds for result in results),
        sum(result.compile_seconds for result in results),
    )
    results.append(total)
    header = ["Safe", "May overrun", "Budget spent", "Unreachable", "Size not known", "Proved"]
    computed = (verdict_row(it.name, [access for access in it.accesses if not access.constant]) for it in results)
    tables = [
        table(["All accesses", *header], (verdict_row(it.name, it.accesses) for it in results)),
        table(["Computed indices only", *header], computed),
        table(["Time (s)", "`clang -O2`", "`octalias check`", "Ratio"], (it.time_row() for it in results)),
    ]
    return "\n\n".join([*lists, *tables, "No access is called `unsafe`."])
