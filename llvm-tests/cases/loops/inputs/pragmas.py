#!/usr/bin/env python3
"""Compare the pragmas of a JSON report on standard input with the comments of a source file.

`// pragma: CLAUSES` marks a loop that gets that pragma, and `// no pragma` a parallel loop that gets none.
"""

import json
import pathlib
import sys


def main() -> None:
    source, loops, errors = pathlib.Path(sys.argv[1]), json.load(sys.stdin)["loops"], []
    for number, line in enumerate(source.read_text().splitlines(), 1):
        if "// pragma:" in line:
            expected = "#pragma omp parallel for" + line.partition("// pragma:")[2]
        elif "// no pragma" in line:
            expected = None
        else:
            continue
        found = {(loop["verdict"], loop.get("pragma")) for loop in loops if loop["line"] == number}
        if found != {("parallel", expected)}:
            errors.append(f"{source.name}:{number}: {found}: {line.strip()}")
    sys.exit("\n".join(errors) or None)


if __name__ == "__main__":
    main()
