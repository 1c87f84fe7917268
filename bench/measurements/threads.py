"""The loop nests in `bench/nests` with the option `threads`, beside Polly, GCC and OpenMP pragmas placed by hand."""

import os
from statistics import geometric_mean

from ..markdown import table
from ..request import Request
from ..toolchain import OPTIMISED, OPTIONS, PLAIN, Variant
from .kernels import OURS, POLLY, TUNING, Compiler
from .nests import NESTS, Entry, Nest, Size, Timing, time_nests

ROUNDS, QUICK_ROUNDS = 5, 2
TINY = 24
CORES = len(os.sched_getaffinity(0))
LIBOMP, LIBGOMP = ("-l:libomp.so.5",), ("-fopenmp",)
THREADED = Compiler("threads", Variant("threads", f"{OPTIONS} threads"), libraries=LIBOMP)
AGAIN = Compiler("Serial again", OPTIMISED)
PARALLEL_POLLY = ("-mllvm", "-polly-parallel")
RIVALS = {
    "Pragmas": [
        Compiler("pragmas", PLAIN, flags=("-fopenmp",), libraries=LIBOMP),
        Compiler("pragmas and octalias", OPTIMISED, flags=("-fopenmp",), libraries=LIBOMP),
    ],
    "Polly": [
        Compiler("Polly", PLAIN, POLLY, PARALLEL_POLLY, LIBGOMP),
        Compiler("Polly tuned", PLAIN, POLLY + TUNING, PARALLEL_POLLY, LIBGOMP),
    ],
    "GCC": [Compiler("GCC", PLAIN, ("gcc",), (f"-ftree-parallelize-loops={CORES}",), LIBGOMP)],
}


def sizes(nest: Nest) -> tuple[Size, Size, Size]:
    """Tiny, within L2 and beyond it."""
    small, large = nest.sizes
    return (str(min(int(small[0]), TINY)), str(min(int(small[1]), TINY // 2))), small, large


def tabulate(
    nests: list[Nest], columns: dict[str, tuple[list[Compiler], int]], times: dict[Entry, Timing], title: str
) -> str:
    """Each column is the speed of the fastest of its compilers over that of our serial build, at one of the sizes."""

    def speed(nest: Nest, compilers: list[Compiler], index: int) -> float:
        size = sizes(nest)[index]
        best = min(times[Entry(nest, size, compiler)] for compiler in compilers)
        return times[Entry(nest, size, OURS)].nanoseconds / best.nanoseconds

    speeds = {nest: [speed(nest, *column) for column in columns.values()] for nest in nests}
    rows = {f"`{nest.name}`{' (arithmetic)' if nest.is_arithmetic else ''}": row for nest, row in speeds.items()}
    if arithmetic := [row for nest, row in speeds.items() if nest.is_arithmetic]:
        rows["**Geometric mean, arithmetic**"] = [geometric_mean(column) for column in zip(*arithmetic, strict=True)]
    rows["**Geometric mean**"] = [geometric_mean(column) for column in zip(*speeds.values(), strict=True)]
    rows["**Worst**"] = [min(column) for column in zip(*speeds.values(), strict=True)]
    return table([title, *columns], ([name, *(f"{it:.2f}x" for it in row)] for name, row in rows.items()))


def measure(request: Request) -> str:
    """the nests with `threads`, beside Polly, GCC and pragmas placed by hand"""
    nests = request.select([Nest.read(file) for file in sorted(NESTS.glob("*.c"))])
    rivals = {"Pragmas": RIVALS["Pragmas"][1:]} if request.quick else RIVALS
    columns = {"`threads`": ([THREADED], 2), **{name: (compilers, 2) for name, compilers in rivals.items()}}
    columns |= {"`threads`, within L2": ([THREADED], 1), "`threads`, tiny": ([THREADED], 0)}
    columns |= {"Serial again, tiny": ([AGAIN], 0)}
    entries = [
        Entry(nest, sizes(nest)[index], compiler)
        for nest in nests
        for compilers, index in columns.values()
        for compiler in (OURS, *compilers)
    ]
    rounds = QUICK_ROUNDS if request.quick else ROUNDS
    times = time_nests(list(dict.fromkeys(entries)), request.scratch, rounds, "-DTHREADS", reference=OURS)
    return tabulate(nests, columns, times, f"Over our serial build, on {CORES} cores")
