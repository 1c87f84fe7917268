"""`octalias check` on whole projects: no false alarm, the share of accesses proved, and its time beside a compile."""

import json
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..findings import Access, accesses, check
from ..libraries import BROTLI, BZIP2, EXPAT, LIBDEFLATE, LUA, LZ4, ZLIB, Library
from ..markdown import ratio, share, source_line, table
from ..process import Failure
from ..request import Request
from ..toolchain import PLAIN

ROUNDS = 3
POSSIBLE, SPENT, UNSIZED = "may overrun a known size", "budget spent", "size not known"
OUTCOMES = ("safe", POSSIBLE, SPENT, UNSIZED)
SIZED = OUTCOMES[:3]
MAIN, OTHERS = (ZLIB, BZIP2), (LZ4, LIBDEFLATE, EXPAT, BROTLI, LUA)


@dataclass(frozen=True)
class Pair:
    """One access: as each file alone shows it, and as the whole program does."""

    alone: Access
    together: Access

    @property
    def is_computed(self) -> bool:
        return not (self.alone.constant or self.together.constant)


@dataclass(frozen=True)
class Checked:
    name: str
    pairs: list[Pair]
    seconds: Sequence[float]
    """Of the compile, of the check of each file, and of that of the whole program."""

    @staticmethod
    def total(name: str, parts: Sequence["Checked"]) -> "Checked":
        seconds = [sum(column) for column in zip(*(part.seconds for part in parts))]
        return Checked(name, [pair for part in parts for pair in part.pairs], seconds)

    def computed(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.is_computed]

    def alone_row(self) -> list[str]:
        return [self.name, *verdict_cells([pair.alone for pair in self.computed()])]

    def together_row(self) -> list[str]:
        sized = [pair.together for pair in self.computed() if pair.alone.outcome in SIZED]
        of_sized = share(sum(access.outcome == "safe" for access in sized), len(sized))
        return [self.name, *verdict_cells([pair.together for pair in self.computed()]), of_sized]

    def all_row(self) -> list[str]:
        alone, together = [pair.alone for pair in self.pairs], [pair.together for pair in self.pairs]
        return [self.name, f"{len(self.pairs):,}", verdict_cells(alone)[-1], verdict_cells(together)[-1]]

    def time_row(self) -> list[str]:
        compiled, *checks = self.seconds
        return [self.name, f"{compiled:.2f}", *(cell for it in checks for cell in (f"{it:.2f}", ratio(it, compiled)))]


def verdict_cells(found: list[Access]) -> list[str]:
    count = Counter(access.outcome for access in found)
    return [*(f"{count[outcome]:,}" for outcome in OUTCOMES), share(count["safe"], sum(count[it] for it in SIZED))]


def by_place(found: list[Access]) -> dict[tuple[object, ...], Access]:
    """A macro has many accesses in one place, which are told apart by their order. Those of no line are left out."""
    seen: Counter[tuple[object, ...]] = Counter()
    placed: dict[tuple[object, ...], Access] = {}
    for access in (access for access in found if access.line):
        place = (access.file, access.line, access.column, access.function, access.kind)
        seen[place] += 1
        placed[(*place, seen[place])] = access
    return placed


def check_library(library: Library, scratch: Path, rounds: int) -> Checked:
    folder, flags = library.folder, ["-O2", *library.defines, "-c"]
    entries = [{"directory": str(folder), "file": file, "arguments": ["cc", *flags, file]} for file in library.files]
    (scratch / "compile_commands.json").write_text(json.dumps(entries))
    times = []
    for _ in range(rounds):
        reports = [check("-p", scratch, "-j1", *mode, cwd=folder) for mode in ([], ["--whole-program"])]
        compiled = sum(PLAIN.clang(*flags, file, "-o", os.devnull, cwd=folder).cost.seconds for file in library.files)
        times.append([compiled, *(report.cost.seconds for report in reports)])
    alone, together = (by_place(accesses(report)) for report in reports)
    if not alone:
        raise Failure(f"the report on {library.name} is empty")
    if alarms := [f"{it.file}:{it.line}" for it in [*alone.values(), *together.values()] if it.outcome == "unsafe"]:
        raise Failure(f"{library.name} is called unsafe at {', '.join(alarms)}")
    if lost := [f"{it.file}:{it.line}" for place, it in alone.items() if place not in together]:
        raise Failure(f"the whole program of {library.name} lacks the accesses at {', '.join(lost)}")
    pairs = [Pair(access, together[place]) for place, access in alone.items()]
    return Checked(library.name, pairs, [min(column) for column in zip(*times)])


def list_unproved(library: Library, pairs: list[Pair]) -> str:
    folder = library.folder
    rows = (
        [f"{it.file}:{it.line}", it.function, it.object, it.outcome, source_line(folder / it.file, it.line), count]
        for it, count in Counter(pair.together for pair in pairs if pair.together.outcome in (POSSIBLE, SPENT)).items()
    )
    return table([library.name, "Function", "Object", "Reason", "Source", "Accesses"], rows, text_columns=5)


def measure(request: Request) -> str:
    """octalias check on seven C libraries, by file and as whole programs: no false alarm, share proved, time"""
    chosen = request.select(MAIN if request.quick and not request.only else [*MAIN, *OTHERS])
    results, lists = [], []
    for name, group in (("**zlib and bzip2**", MAIN), ("**The other five**", OTHERS)):
        parts = []
        for library in (library for library in group if library in chosen):
            parts.append(check_library(library, request.scratch, 1 if request.quick else ROUNDS))
            if request.listing:
                lists.append(list_unproved(library, parts[-1].pairs))
        results += [*parts, Checked.total(name, parts)] if len(parts) == len(group) else parts
    header = ["Safe", "May overrun", "Budget spent", "Size not known", "Proved"]
    tables = [
        table(["Computed indices, by file", *header], (it.alone_row() for it in results)),
        table(["Computed indices, whole program", *header, "Of the same"], (it.together_row() for it in results)),
        table(["All accesses", "Number", "Proved by file", "Whole program"], (it.all_row() for it in results)),
        table(
            ["Time (s)", "`clang -O2`", "By file", "Ratio", "Whole program", "Ratio"], (it.time_row() for it in results)
        ),
    ]
    return "\n\n".join([*lists, *tables, "No access is called `unsafe`."])
