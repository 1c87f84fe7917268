"""Overruns planted in real code. Of those that a sanitised run shows, the report must call none safe."""

import random
import re
import shutil
import signal
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..findings import Access, accesses, check
from ..libraries import BZIP2, ZLIB, Library
from ..markdown import source_line, table
from ..mutations import Mutation, loosen_bounds, shift_indices, shrink_arrays
from ..process import Failure, run
from ..request import Request
from ..sources import DRIVERS, sample_data
from ..toolchain import CLANG, LLVM, PLAIN

EDITS, QUICK_EDITS = 30, 4
SANITISERS = ["-g", "-w", "-fsanitize=address,array-bounds", "-fno-sanitize-recover=all"]
# An edit may keep the driver from ending.
PATIENCE = ["prlimit", "--cpu=5"]
SUBSCRIPT = re.compile(r"([\w.]+):(\d+):(\d+): runtime error: index \S+ out of bounds for type '[^[]*\[(\d+)\]")
FRAME = re.compile(r"#\d+ \S+ in \S+ \S*?([\w.]+\.[ch]):(\d+):(\d+)")
OUTCOMES = ("unsafe", "may overrun a known size", "budget spent", "size not known", "no access", "safe")


@dataclass(frozen=True)
class Kind:
    library: Library
    edit: str
    mutations: Callable[[str, str, set[int]], Iterator[Mutation]]

    @property
    def name(self) -> str:
        return f"{self.library.name}-{self.edit}"


KINDS = [
    Kind(library, edit, mutations)
    for library in (ZLIB, BZIP2)
    for edit, mutations in (("loosen", loosen_bounds), ("shrink", shrink_arrays), ("shift", shift_indices))
]


@dataclass(frozen=True)
class Overrun:
    """The first of a run."""

    file: str
    line: int
    column: int
    size: str | None
    """That of the array, if a subscript has left it."""

    def outcome(self, found: list[Access]) -> str:
        """The gravest verdict on the accesses that it may be."""
        suspects = [access for access in found if (access.file, access.line) == (self.file, self.line)]
        suspects = [access for access in suspects if access.size == self.size] or suspects
        suspects = [access for access in suspects if access.column == self.column] or suspects
        outcomes = {"safe" if access.proved else access.outcome for access in suspects} or {"no access"}
        return min(outcomes, key=OUTCOMES.index)


class Copy:
    """A library's sources in a scratch folder, built with the sanitisers."""

    def __init__(self, library: Library, scratch: Path, sample: Path) -> None:
        self.library, self.folder, self.sample = library, scratch, sample
        shutil.copytree(library.folder, self.folder)
        self.flags = [*SANITISERS, *library.defines, "-I."]
        PLAIN.clang(*self.flags, "-c", "-MMD", *library.files, cwd=self.folder)
        PLAIN.clang(*self.flags, "-O2", "-c", DRIVERS / f"{library.name}.c", "-o", "driver.o", cwd=self.folder)
        self.read = {file: (self.folder / file).with_suffix(".d").read_text().split()[1:] for file in library.files}
        if overrun := self.first_overrun([]):
            raise Failure(f"{library.name} overruns as it is, at {overrun.file}:{overrun.line}")

    def check(self, *arguments: str) -> list[Access]:
        return accesses(check("-j1", *arguments, "--", *self.library.defines, cwd=self.folder))

    def mutations(self, kind: Kind) -> list[Mutation]:
        sized = [it for it in self.check(*self.library.files) if not it.constant and it.outcome != "size not known"]
        files = sorted({Path(file).name for read in self.read.values() for file in read if file != "\\"})
        indexed = {file: {access.line for access in sized if access.file == file} for file in files}
        texts = {file: (self.folder / file).read_text("latin-1") for file in files}
        return [mutation for file in files for mutation in kind.mutations(file, texts[file], indexed[file])]

    def first_overrun(self, changed: list[str]) -> Overrun | None:
        objects = [file if file in changed else Path(file).with_suffix(".o") for file in self.library.files]
        if run([CLANG, *self.flags, "driver.o", *objects, "-o", "driver"], cwd=self.folder, allowed=(0, 1)).code:
            return None
        symboliser = shutil.which(f"llvm-symbolizer-{LLVM}") or ""
        env = {"ASAN_OPTIONS": "detect_leaks=0", "ASAN_SYMBOLIZER_PATH": symboliser}
        endings = (0, 1, -signal.SIGXCPU, -signal.SIGKILL)
        said = run([*PATIENCE, "./driver", self.sample], cwd=self.folder, env=env, allowed=endings).stderr
        if subscript := SUBSCRIPT.search(said):
            return Overrun(subscript[1], int(subscript[2]), int(subscript[3]), subscript[4])
        frame = FRAME.search(said) if re.search(r"AddressSanitizer: \w+-buffer-(over|under)flow", said) else None
        return Overrun(frame[1], int(frame[2]), int(frame[3]), None) if frame else None

    def outcomes(self, mutation: Mutation) -> tuple[str, str] | None:
        """If the edit overruns in the library: what is said of that with its file alone, and with the whole program."""
        path = self.folder / mutation.file
        original = path.read_text("latin-1")
        changed = [file for file, read in self.read.items() if mutation.file in (Path(it).name for it in read)]
        try:
            path.write_text(mutation.apply(original), "latin-1")
            overrun = self.first_overrun(changed)
            if overrun is None or overrun.file not in self.library.files:
                return None
            whole = self.check("--whole-program", *self.library.files)
            return overrun.outcome(self.check(overrun.file)), overrun.outcome(whole)
        finally:
            path.write_text(original, "latin-1")


def small_sample(scratch: Path) -> Path:
    """Pieces from all over the usual sample, since a sanitised run is slow."""
    sample = sample_data(scratch)
    data = sample.read_bytes()
    sample.write_bytes(b"".join(data[start : start + 4000] for start in range(0, len(data), len(data) // 8)))
    return sample


def measure(request: Request) -> str:
    """overruns planted in zlib and bzip2: none is called safe"""
    sample, rows, listed, wrong = small_sample(request.scratch), [], [], []
    for kind in request.select(KINDS, lambda kind: kind.library.name):
        copy = Copy(kind.library, request.scratch / kind.name, sample)
        mutations = copy.mutations(kind)
        random.Random(kind.name).shuffle(mutations)
        mutations = mutations[: QUICK_EDITS if request.quick else EDITS]
        shown = {mutation: outcomes for mutation in mutations if (outcomes := copy.outcomes(mutation))}
        for it, outcomes in shown.items():
            row = [f"{it.file}:{it.line}", source_line(copy.folder / it.file, it.line), it.replacement, *outcomes]
            listed.append(row)
            wrong += [" | ".join(row)] if "safe" in outcomes else []
        alone = Counter(outcomes[0] for outcomes in shown.values())
        counts = [alone["unsafe"], alone[OUTCOMES[1]], sum(alone[outcome] for outcome in OUTCOMES[2:5]), alone["safe"]]
        rows.append([len(mutations), len(shown), *counts, sum(outcomes[1] == "safe" for outcomes in shown.values())])
    if wrong:
        raise Failure("planted overruns are called safe:\n" + "\n".join(wrong))
    names = [kind.name for kind in request.select(KINDS, lambda kind: kind.library.name)]
    rows.append([sum(column) for column in zip(*rows, strict=True)])
    header = ["Edit", "Tried", "Overrun", "Unsafe", "May overrun", "Undecided", "Safe", "Safe, whole program"]
    counted = table(header, ([name, *row] for name, row in zip([*names, "**Total**"], rows, strict=True)))
    each = table(["Place", "Source", "Edit", "Alone", "Whole program"], listed, text_columns=5)
    return f"{each}\n\n{counted}" if request.listing else counted
