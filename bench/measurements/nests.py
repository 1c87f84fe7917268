"""The loop nests in `bench/nests`, timed at two sizes beside plain clang, GCC and Polly, and one beside OpenBLAS."""

import re
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from ..markdown import table
from ..process import Failure, in_parallel, interleave, run
from ..request import Request
from ..toolchain import OPTIMISED, PLAIN, ROOT
from .kernels import BASELINE, C_FLAGS, NOISE, OURS, PEERS, Compiler

NESTS = ROOT / "bench/nests"
SIZES = ("Within L2", "Beyond L2")
ROUNDS, QUICK_ROUNDS = 4, 1
GCC, *POLLIES = PEERS
PRODUCT_SIDE = 1000
# OpenBLAS takes its slowest routines on a processor that is newer than it, so those that the processor can run are
# also tried by name.
BLAS_CORES = {"Haswell": {"avx2", "fma"}, "SkylakeX": {"avx512f", "avx512dq", "avx512bw", "avx512vl"}}

Size = tuple[str, str]


@dataclass(frozen=True)
class Nest:
    file: Path
    arrays: str
    sizes: tuple[Size, ...]
    is_arithmetic: bool

    @staticmethod
    def read(file: Path) -> "Nest":
        text = file.read_text()
        arrays = re.search("// arrays: (.+)", text)
        sizes = re.findall(r"// run: n=(\d+) m=(\d+)", text)
        if not arrays or len(sizes) != len(SIZES):
            raise Failure(f"{file} needs a line `// arrays: TYPE, LAYOUT` and two lines `// run: n=N m=M`")
        return Nest(file, arrays[1], tuple(sizes), "// bound by arithmetic" in text)

    @property
    def name(self) -> str:
        return self.file.stem

    def macros(self, size: Size) -> tuple[str, ...]:
        """Only arrays of a fixed size need a build for each size."""
        return (f"-DN={size[0]}", f"-DM={size[1]}") if self.arrays.endswith("fixed size") else ()


class Build(NamedTuple):
    nest: Nest
    compiler: Compiler
    macros: tuple[str, ...]


class Entry(NamedTuple):
    nest: Nest
    size: Size
    compiler: Compiler

    @property
    def build(self) -> Build:
        return Build(self.nest, self.compiler, self.nest.macros(self.size))


class Timing(NamedTuple):
    """What the driver prints. The least of several is the fastest."""

    nanoseconds: int
    checksum: str
    data_bytes: int
    stderr: str


def link(code: Path, *libraries: str) -> Path:
    program = code.with_suffix("")
    run(["gcc", code.with_name("driver.o"), code, *libraries, "-lm", "-o", program])
    return program


def make(build: Build, scratch: Path) -> Path:
    nest, compiler, macros = build
    code = scratch / f"{nest.name} {compiler.name}{''.join(macros)}.o"
    compiler.compile_c(*C_FLAGS, *macros, nest.file, "-o", code)
    return link(code, *compiler.libraries)


def time_call(program: Path, size: Size, env: dict[str, str] | None = None) -> Timing:
    finished = run([program, *size], env=env)
    checksum, nanoseconds, data_bytes = finished.text.split()
    return Timing(int(nanoseconds), checksum, int(data_bytes), finished.stderr)


def time_nests(
    entries: list[Entry], scratch: Path, rounds: int, *driver_flags: str, reference: Compiler = BASELINE
) -> dict[Entry, Timing]:
    PLAIN.clang("-O2", *driver_flags, "-c", NESTS / "driver/driver.c", "-o", scratch / "driver.o")
    builds = list(dict.fromkeys(entry.build for entry in entries))
    programs = dict(zip(builds, in_parallel(lambda build: make(build, scratch), builds), strict=True))
    runs = interleave(lambda entry: time_call(programs[entry.build], entry.size), entries, rounds)
    for (nest, size, compiler), timings in runs.items():
        expected = runs[Entry(nest, size, reference)][0].checksum
        if not compiler.peer and any(timing.checksum != expected for timing in timings):
            place = f"{nest.name} at n={size[0]} m={size[1]}"
            raise Failure(f"the result of {place} differs between {reference.name} and {compiler.name}")
    return {entry: min(timings) for entry, timings in runs.items()}


def tabulate(
    title: str, sizes: dict[Nest, Size], columns: dict[str, list[Compiler]], times: dict[Entry, Timing]
) -> str:
    """A column shows the fastest of its compilers, with a dagger if that one's result is not plain clang's."""
    rows = []
    speed_ups: dict[str, list[float]] = {name: [] for name in columns}
    for nest, size in sizes.items():
        plain = times[Entry(nest, size, BASELINE)]
        row = [f"`{nest.name}`", nest.arrays, f"{plain.data_bytes / 1e6:.2f}", f"{plain.nanoseconds / 1e6:.3f}"]
        for name, compilers in columns.items():
            best = min(times[Entry(nest, size, compiler)] for compiler in compilers)
            speed_ups[name].append(plain.nanoseconds / best.nanoseconds)
            row.append(f"{'' if best.checksum == plain.checksum else '† '}{speed_ups[name][-1]:.2f}x")
        rows.append(row)
    rows.append(["**Geometric mean**", "", "", "", *(f"{geometric_mean(c):.2f}x" for c in speed_ups.values())])
    rows.append(["**Worst**", "", "", "", *(f"{min(c):.2f}x" for c in speed_ups.values())])
    return table([title, "Arrays", "Data (MB)", "Plain (ms)", *columns], rows, text_columns=2)


def compare_with_blas(scratch: Path, rounds: int) -> str:
    ours, blas = scratch / "schoolbook.o", scratch / "dgemm.o"
    OPTIMISED.clang("-O3", "-march=native", "-c", NESTS / "matmul_ijk.c", "-o", ours)
    PLAIN.clang("-O2", "-c", NESTS / "driver/dgemm.c", "-o", blas)
    schoolbook, dgemm = link(ours), link(blas, "-lopenblas")
    features = set(Path("/proc/cpuinfo").read_text().split())
    cores = [core for core, needed in BLAS_CORES.items() if needed <= features]
    size = (str(PRODUCT_SIDE), str(PRODUCT_SIDE))

    def time_product(key: tuple[Path, str]) -> Timing:
        program, core = key
        return time_call(program, size, {"OPENBLAS_CORETYPE": core} if core else None)

    runs = interleave(time_product, [(schoolbook, ""), (dgemm, ""), *((dgemm, core) for core in cores)], rounds)
    own = min(runs.pop((schoolbook, "")))
    best = min(min(timings) for timings in runs.values())
    operations = 2 * PRODUCT_SIDE**3
    return (
        f"The schoolbook product of {PRODUCT_SIDE:,} by {PRODUCT_SIDE:,} doubles reaches "
        f"{best.nanoseconds / own.nanoseconds:.0%} of the speed of `dgemm`: {operations / own.nanoseconds:.1f} against "
        f"{operations / best.nanoseconds:.1f} GFLOP/s\n({best.stderr.strip()})."
    )


def measure(request: Request) -> str:
    """loop nests at two sizes, beside plain clang, GCC, Polly and OpenBLAS"""
    nests = request.select([Nest.read(file) for file in sorted(NESTS.glob("*.c"))])
    columns = {OURS.name: [OURS], NOISE.name: [NOISE]}
    if not request.quick:
        columns |= {GCC.name: [GCC], "Best Polly": POLLIES}
    compilers = [BASELINE, *(compiler for column in columns.values() for compiler in column)]
    entries = [Entry(nest, size, compiler) for nest in nests for size in nest.sizes for compiler in compilers]
    times = time_nests(entries, request.scratch, QUICK_ROUNDS if request.quick else ROUNDS)

    parts = [tabulate(title, {n: n.sizes[i] for n in nests}, columns, times) for i, title in enumerate(SIZES)]
    if any("†" in part for part in parts):
        parts.append("† marks a result that differs from plain clang's. Every other build gives the same result.")
    else:
        parts.append("Every build in the tables gives the same result as plain clang.")
    if not request.quick and any(nest.name == "matmul_ijk" for nest in nests):
        parts.append(compare_with_blas(request.scratch, ROUNDS))
    return "\n\n".join(parts)
