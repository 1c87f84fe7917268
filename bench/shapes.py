"""C programs of any size. Each unit of one asks a question that LLVM leaves open: a bounds check or a dependence."""

from collections.abc import Iterable
from itertools import combinations

PRELUDE = "int input(void);\nunsigned table[8192];\n"


def function(name: str, body: Iterable[str]) -> str:
    lines = "".join(f"  {line}\n" for line in body)
    return f"void {name}(unsigned *a, int n) {{\n  if (n < 1 || n > 4096) return;\n{lines}}}\n"


def loop(k: int) -> str:
    """In turn a reversal, which is parallel, and a binary search, which stays in bounds. All share `n`."""
    if k % 2:
        return f"for (int i = 0, j = n - 1; i < j; i++, j--) {{ unsigned t = a[i] + {k}; a[i] = a[j]; a[j] = t; }}"
    step = f"int mid = lo + (hi - lo) / 2; if (table[mid]++ < {k + 1}) lo = mid + 1; else hi = mid;"
    return f"for (int lo = 0, hi = n; lo < hi;) {{ {step} }}"


def loops(size: int) -> str:
    return PRELUDE + function("run", map(loop, range(size)))


def accesses(size: int) -> str:
    """One loop, in which every pair of accesses to `a` is a question, and so is every access to `table`."""
    body = (f"a[{k} * n + i] += table[i + (j + {k}) % 4096];" for k in range(size // 3 + 1))
    return PRELUDE + function("run", ["for (int i = 0, j = n - 1; i < j; i++, j--) {", *body, "}"])


def blocks(size: int) -> str:
    """One loop with a chain of diamonds, through which two cursors close in on each other."""
    step = "if (input()) table[lo++] = {0}; else a[{0}] = table[--hi]; if (lo >= hi) return;"
    return PRELUDE + function("run", ["for (int lo = 0, hi = n;;) {", *map(step.format, range(size // 3 + 1)), "}"])


def functions(size: int) -> str:
    return PRELUDE + "".join(function(f"run{k}", [loop(2 * k), loop(2 * k + 1)]) for k in range(size))


def calls(size: int) -> str:
    """A chain of internal functions, each of which has its facts from the one that calls it."""
    links = (
        f"static void link{k}(unsigned *a, int n) {{\n  {loop(k)}\n  {f'link{k - 1}(a, n);' if k else ''}\n}}\n"
        for k in range(size)
    )
    return PRELUDE + "".join(links) + function("run", [f"link{size - 1}(a, n);"])


def nest(depth: int) -> str:
    """A triangular nest, with a pair of cursors at every level."""
    levels = (
        f"for (int i{k + 1} = i{k}, j{k + 1} = j{k}; i{k + 1} < j{k + 1}; i{k + 1}++, j{k + 1}--) {{ "
        f"table[i{k + 1}] += table[j{k + 1}];"
        for k in range(depth)
    )
    return PRELUDE + function("run", ["int i0 = 0, j0 = n - 1;", *levels, "}" * depth])


def hard_spot(size: int, pigeons: int) -> str:
    """`size` loops, and amid them an access that only the pigeonhole principle keeps from overrunning."""
    spot = [
        "for (int i = 0; i < n; i++) {",
        *(f"int p{k} = input(); if (p{k} < 0 || p{k} >= {pigeons - 1}) continue;" for k in range(pigeons)),
        *(f"if (p{k} == p{other}) continue;" for k, other in combinations(range(pigeons), 2)),
        f"table[8180 + {' + '.join(f'p{k}' for k in range(pigeons))}] = 0;",
        "}",
    ]
    return PRELUDE + function("run", [*map(loop, range(size // 2)), *spot, *map(loop, range(size // 2, size))])
