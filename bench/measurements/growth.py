"""How the cost of the pass and of `octalias check` grows with the program."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from .. import shapes
from ..findings import accesses, check
from ..markdown import table
from ..process import Cost, interleave, run
from ..request import Request
from ..sources import locked
from ..toolchain import CACHE, HARDENING, OPT, OPTIMISED, PLAIN, PLUGIN

QUICK_SIZE = 60
# The seconds below which a base says too little.
SHORTEST_BASE = 0.2
ROUNDS = 3
CAPS = ["prlimit", "--cpu=120", f"--as={4 << 30}"]
# The form in which the pass meets loops. The full pipeline is itself far from linear on these programs.
PREPARATION = "sroa,early-cse,simplifycfg,instcombine<no-verify-fixpoint>,loop(loop-rotate),simplifycfg"
# Below these, a difference from the start-up cost is noise.
FLOOR = Cost(seconds=0.005, megabytes=1)


@dataclass(frozen=True)
class Outcome:
    cost: Cost
    proofs: int


@dataclass(frozen=True)
class Pair:
    """Two programs, of which the second is compared with the first."""

    name: str
    description: str
    first: str
    second: str


@dataclass(frozen=True)
class Tool:
    heading: str
    proofs: str
    prepare: Callable[[str], Path]
    run: Callable[[Path], Outcome]
    bases: dict[Callable[[int], str], int]
    """For each shape, a size that takes the tool a little more than the shortest base."""


def prepare(program: str) -> Path:
    """A folder in the cache with `source.c`, and the input of the check in `check.bc`."""
    folder = CACHE / "shapes" / hashlib.sha256(f"{PREPARATION}{program}".encode()).hexdigest()[:16]
    with locked(folder):
        if not (folder / "check.bc").exists():
            folder.mkdir(exist_ok=True)
            (folder / "source.c").write_text(program)
            PLAIN.clang("-O0", "-g", "-c", "-emit-llvm", "source.c", "-o", "check.bc", cwd=folder)
    return folder


def prepare_for_pass(program: str) -> Path:
    """The same folder, with the input of the pass in `pass.bc`. LLVM takes minutes to make the largest."""
    folder = prepare(program)
    with locked(folder):
        if not (folder / "pass.bc").exists():
            unoptimised = ["-O2", "-Xclang", "-disable-llvm-passes", *HARDENING]
            PLAIN.clang(*unoptimised, "-c", "-emit-llvm", "source.c", "-o", "raw.bc", cwd=folder)
            run([OPT, f"-passes={PREPARATION}", "raw.bc", "-o", "pass.bc"], cwd=folder)
    return folder


def run_pass(folder: Path) -> Outcome:
    flags = [f"-load-pass-plugin={PLUGIN}", "-passes=octalias", "-pass-remarks=octalias"]
    finished = OPTIMISED.compile([*CAPS, OPT, *flags, "-disable-verify", "-disable-output", folder / "pass.bc"])
    return Outcome(finished.cost, finished.stderr.count("remark: "))


def run_check(folder: Path) -> Outcome:
    report = check(folder / "check.bc", under=CAPS)
    return Outcome(report.cost, sum(access.proved for access in accesses(report)))


TOOLS = [
    Tool(
        "The pass",
        "Changes",
        prepare_for_pass,
        run_pass,
        {shapes.loops: 500, shapes.accesses: 4000, shapes.blocks: 2500, shapes.functions: 150, shapes.calls: 400},
    ),
    Tool(
        "`octalias check`",
        "Accesses proved",
        prepare,
        run_check,
        {shapes.loops: 120, shapes.accesses: 5000, shapes.blocks: 1100, shapes.functions: 200, shapes.calls: 200},
    ),
]


def pairs(tool: Tool, request: Request) -> list[Pair]:
    bases = dict.fromkeys(tool.bases, QUICK_SIZE) if request.quick else tool.bases
    loops = bases[shapes.loops]
    growing = (
        Pair(shape.__name__, f"{size:,} to {10 * size:,} {shape.__name__}", shape(size), shape(10 * size))
        for shape, size in bases.items()
    )
    hard = [
        Pair("nest", f"{10 * loops:,} loops to a nest 24 deep", shapes.loops(10 * loops), shapes.nest(24)),
        Pair("hard-spot", f"{loops:,} loops, then with a hard spot", shapes.loops(loops), shapes.hard_spot(loops, 14)),
    ]
    return request.select([*growing, *hard])


def outcomes(tool: Tool, programs: Iterable[str], rounds: int) -> dict[str, Outcome]:
    """The programs take turns, so that a slow spell of the machine hits all.

    The least time would favour short runs, which can fall between two such spells, so this takes the median. The peak
    size of a child is at least that of this process, which grows with the reports that it reads, so small ones go first.
    """
    folders = {program: tool.prepare(program) for program in sorted(programs, key=len)}
    runs = interleave(lambda program: tool.run(folders[program]), list(folders), rounds)
    return {
        program: Outcome(
            Cost(median(it.cost.seconds for it in own), min(it.cost.megabytes for it in own)), own[0].proofs
        )
        for program, own in runs.items()
    }


def tabulate(tool: Tool, request: Request) -> str:
    selected, smallest = pairs(tool, request), shapes.loops(2)
    programs = [smallest, *(program for pair in selected for program in (pair.first, pair.second))]
    found = outcomes(tool, programs, 1 if request.quick else ROUNDS)

    def net(program: str) -> Cost:
        cost, start_up = found[program].cost, found[smallest].cost
        seconds, megabytes = cost.seconds - start_up.seconds, cost.megabytes - start_up.megabytes
        return Cost(max(seconds, FLOOR.seconds), max(megabytes, FLOOR.megabytes))

    def row(pair: Pair) -> list[str]:
        first, second = net(pair.first), net(pair.second)
        return [
            pair.description,
            f"{found[pair.first].proofs:,} to {found[pair.second].proofs:,}",
            f"{first.seconds:.2f} to {second.seconds:.2f}",
            f"{second.seconds / first.seconds:.1f}x",
            f"{first.megabytes:.0f} to {second.megabytes:.0f}",
            f"{second.megabytes / first.megabytes:.1f}x",
        ]

    text = table([tool.heading, tool.proofs, "Time (s)", "Ratio", "Memory (MB)", "Ratio"], map(row, selected))
    short = [pair.name for pair in selected if net(pair.first).seconds < SHORTEST_BASE]
    return text + (f"\n\nThese bases took less than {SHORTEST_BASE} s: {', '.join(short)}." if short else "")


def measure(request: Request) -> str:
    """cost of the pass and of octalias check on programs ten times as large (--list: where their files are)"""
    tables = [tabulate(tool, request) for tool in TOOLS]
    for tool in TOOLS if request.listing else []:
        folders = ([pair.name, tool.prepare(pair.first), tool.prepare(pair.second)] for pair in pairs(tool, request))
        tables.append(table([tool.heading, "First program", "Second program"], folders, text_columns=3))
    return "\n\n".join(tables)
