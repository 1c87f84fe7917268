"""What the command line asks of one measurement."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar

from .process import Failure


class Named(Protocol):
    @property
    def name(self) -> str: ...


Item = TypeVar("Item", bound=Named)


@dataclass(frozen=True)
class Request:
    scratch: Path
    only: list[str]
    quick: bool
    listing: bool
    write: bool

    def select(self, items: Iterable[Item]) -> list[Item]:
        """The items that `--only` names, or all of them."""
        by_name = {item.name: item for item in items}
        for name in self.only:
            if name not in by_name:
                raise Failure(f"there is no item {name!r}; choose from {', '.join(by_name)}")
        return [item for name, item in by_name.items() if name in self.only or not self.only]
