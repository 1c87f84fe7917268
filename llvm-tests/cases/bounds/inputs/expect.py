#!/usr/bin/env python3
"""Compare a JSON report on standard input with the `// expect:` comments of a source file.

Each comment names the worst verdict among the accesses on its line; `not-safe` stands for any but the best two.
`parallel` and `not-parallel` are about the loop on the line.
"""

import json
import pathlib
import sys

# From the best to the worst, with the verdict or the reason that each label stands for.
LABELS = {
    "unreachable": "unreachable",
    "safe": "safe",
    "size not known": "no-size",
    "budget spent": "budget-spent",
    "may overrun a known size": "may-overrun",
    "unsafe": "unsafe",
}
WIDER = {
    "not-safe": ["no-size", "budget-spent", "may-overrun", "unsafe"],
    "not-unsafe": ["safe", "may-overrun"],
    "not-parallel": ["unknown", "dependent"],
}


def main() -> None:
    source = pathlib.Path(sys.argv[1])
    report = json.load(sys.stdin)
    loops = {loop["line"]: loop["verdict"] for loop in report["loops"] if loop["file"].endswith(source.name)}
    accesses = [access for access in report["accesses"] if access["file"].endswith(source.name)]
    errors = []
    for number, line in enumerate(source.read_text().splitlines(), 1):
        expected = line.partition("// expect:")[2].strip()
        found = [access.get("reason", access["verdict"]) for access in accesses if access["line"] == number]
        worst = LABELS[max(found, key=list(LABELS).index)] if found else "no access"
        if expected.endswith("parallel"):
            worst = loops.get(number, "no loop")
        if expected and worst not in WIDER.get(expected, [expected]):
            errors.append(f"{source.name}:{number}: {worst}: {line.strip()}")
    sys.exit("\n".join(errors) or None)


if __name__ == "__main__":
    main()
