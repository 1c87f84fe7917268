"""Files for the compressors, each of which takes them down other paths."""

from pathlib import Path
from random import Random

from ..sources import sample_data


def varied_inputs(folder: Path) -> list[Path]:
    random = Random(1)
    contents = {
        "empty": b"",
        "one-byte": b"x",
        "zeros": bytes(300_000),
        "noise": random.randbytes(150_001),
        "periodic": random.randbytes(257) * 500,
        "runs": b"".join(random.randbytes(1) * random.randrange(1, 600) for _ in range(800)),
        "two-letters": bytes(random.choices(b"ab", k=70_000)),
        # Frequencies this far apart ask for longer Huffman codes than either format allows.
        "skewed": bytes(random.choices(range(40), [0.6**rank for rank in range(40)], k=200_000)),
    }
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    return [sample_data(folder), *(folder / name for name in contents)]
