"""What the command line asks of one measurement."""

from collections.abc import Callable, Sequence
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

    def select(self, items: Sequence[Item], group: Callable[[Item], str] = lambda item: item.name) -> list[Item]:
        """The items that `--only` names, themselves or by their group; or all of them."""
        names = dict.fromkeys(name for item in items for name in (group(item), item.name))
        for name in self.only:
            if name not in names:
                raise Failure(f"there is no item {name!r}; choose from {', '.join(names)}")
        return [item for item in items if not self.only or item.name in self.only or group(item) in self.only]
