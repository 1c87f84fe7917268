"""Tables, and the figures in them."""

from collections.abc import Iterable, Sequence
from pathlib import Path


def table(header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> str:
    """A table that also reads well as plain text. The columns after the first `text_columns` hold numbers."""
    lines = [[str(cell).replace("|", r"\|") for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * (width - 1) + ("-" if i < text_columns else ":") for i, width in enumerate(widths)])

    def pad(cell: str, column: int) -> str:
        return cell.ljust(widths[column]) if column < text_columns else cell.rjust(widths[column])

    return "\n".join("| " + " | ".join(pad(cell, i) for i, cell in enumerate(line)) + " |" for line in lines)


def ratio(part: float, whole: float) -> str:
    return f"{part / whole:.2f}x" if whole else "-"


def share(part: float, whole: float) -> str:
    return f"{part / whole:.1%}" if whole else "-"


def change(before: float, after: float) -> str:
    return f"{after / before - 1:+.1%}" if before else "-"


def source_line(file: Path, line: int) -> str:
    """The start of a line, or nothing if the place is not known."""
    return file.read_text(errors="replace").split("\n")[line - 1].strip()[:80] if line and file.is_file() else ""
