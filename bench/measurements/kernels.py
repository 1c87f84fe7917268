"""The loops in `bench/kernels`, timed beside plain clang, GCC and Polly."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from .. import chart
from ..markdown import table
from ..process import Failure, in_parallel, interleave, run
from ..request import Request
from ..toolchain import CLANG, OPTIMISED, PLAIN, ROOT, Variant

KERNELS = ROOT / "bench/kernels"
CHART = ROOT / "docs/kernels.svg"
GROUPS = {
    "independent": "Independent loops",
    "split": "Independent in pieces",
    "float": "Floating point",
    "integer": "Integer",
    "rust": "Rust, with checks",
}
CPU = "x86-64-v3" if os.uname().machine == "x86_64" else "native"
# Without contraction all compilers round alike, so results can be compared bit for bit.
C_FLAGS = ["-O3", f"-march={CPU}", "-ffp-contract=off", "-c"]
RUST_FLAGS = ["--edition=2024", "--crate-type=staticlib", "-Copt-level=3", "-Ccodegen-units=1", f"-Ctarget-cpu={CPU}"]
POLLY = (CLANG, "-mllvm", "-polly")
TUNING = ("-mllvm", "-polly-vectorizer=stripmine", "-mllvm", "-polly-process-unprofitable")
ROUNDS, QUICK_ROUNDS = 25, 3


@dataclass(frozen=True)
class Compiler:
    name: str
    variant: Variant
    peer: tuple[str, ...] = ()
    """The command of a compiler that takes only C. Otherwise it is clang or rustc."""
    flags: tuple[str, ...] = ()
    libraries: tuple[str, ...] = ()

    def compile_c(self, *arguments: str | Path) -> None:
        if self.peer:
            run([*self.peer, *self.flags, *arguments])
        else:
            self.variant.clang(*self.flags, *arguments)


BASELINE = Compiler("Plain", PLAIN)
OURS = Compiler("octalias", OPTIMISED)
NOISE = Compiler("Plain again", PLAIN)
PEERS = [
    Compiler("GCC", PLAIN, ("gcc",)),
    Compiler("Polly", PLAIN, POLLY),
    Compiler("Polly tuned", PLAIN, POLLY + TUNING),
]


@dataclass(frozen=True)
class Kernel:
    file: Path

    @property
    def name(self) -> str:
        return self.file.stem

    @property
    def group(self) -> str:
        return self.file.parent.name

    @property
    def arguments(self) -> tuple[str, ...]:
        found = re.search(r"// run: n=(\d+) m=(\d+)", self.file.read_text())
        if not found:
            raise Failure(f"{self.file} has no line `// run: n=N m=M`")
        return found.groups()


Entry = tuple[Kernel, Compiler]


def build(entry: Entry, scratch: Path) -> Path:
    kernel, compiler = entry
    program = scratch / f"{kernel.name} {compiler.name}"
    code = program.with_suffix(".o")
    if kernel.group == "rust":
        compiler.variant.compile(["rustc", *compiler.variant.rustc_flags, *RUST_FLAGS, kernel.file, "-o", code])
    else:
        compiler.compile_c(*C_FLAGS, kernel.file, "-o", code)
    run(["gcc", scratch / ("FLOAT.o" if kernel.group == "float" else "INTEGER.o"), code, "-lm", "-o", program])
    return program


def time_calls(programs: dict[Entry, Path], rounds: int) -> dict[Entry, float]:
    """Nanoseconds for a call. A round takes in every kernel, so that the runs of one are spread over time."""
    checksums: dict[Kernel, tuple[str, Compiler]] = {}

    def time_call(entry: Entry) -> float:
        kernel, compiler = entry
        checksum, nanoseconds = run([programs[entry], *kernel.arguments]).text.split()
        expected, first = checksums.setdefault(kernel, (checksum, compiler))
        if checksum != expected:
            raise Failure(f"the result of {kernel.name} differs between {first.name} and {compiler.name}")
        return float(nanoseconds)

    return {entry: min(times) for entry, times in interleave(time_call, list(programs), rounds).items()}


def measure(request: Request) -> str:
    """loop kernels beside plain clang, GCC and Polly (--only also takes a folder of bench/kernels)"""
    everything = [Kernel(file) for group in GROUPS for file in sorted((KERNELS / group).iterdir())]
    kernels = request.select(everything, group=lambda kernel: kernel.group)
    compilers = [BASELINE, OURS, NOISE, *([] if request.quick else PEERS)]
    entries = [(k, c) for k in kernels for c in compilers if not (c.peer and k.group == "rust")]
    for cell in ("FLOAT", "INTEGER"):
        PLAIN.clang("-O2", f"-D{cell}", "-c", KERNELS / "driver.c", "-o", request.scratch / f"{cell}.o")
    programs = dict(zip(entries, in_parallel(lambda entry: build(entry, request.scratch), entries), strict=True))
    times = time_calls(programs, QUICK_ROUNDS if request.quick else ROUNDS)

    tables, groups = [], {}
    for group in dict.fromkeys(kernel.group for kernel in kernels):
        members = [kernel for kernel in kernels if kernel.group == group]
        rivals = [compiler for compiler in compilers[1:] if (members[0], compiler) in times]
        speed_ups = {k.name: {c.name: times[k, BASELINE] / times[k, c] for c in rivals} for k in members}
        mean = {c.name: geometric_mean(row[c.name] for row in speed_ups.values()) for c in rivals}
        labels = [[f"`{k.name}`", f"{times[k, BASELINE] / 1000:.2f}"] for k in members] + [["**Geometric mean**", ""]]
        groups[GROUPS[group]] = speed_ups = {**speed_ups, "geometric mean": mean}
        rows = [
            [*label, *(f"{value:.2f}x" for value in row.values())]
            for label, row in zip(labels, speed_ups.values(), strict=True)
        ]
        tables.append(table([GROUPS[group], "Plain (µs)", *mean], rows))
    if request.write:
        series = [compiler.name for compiler in (OURS, *PEERS)]
        CHART.write_text(chart.draw("Speed-up over plain clang or rustc", series, groups))
    return "\n\n".join([*tables, "Every build of a kernel gives the same result."])
