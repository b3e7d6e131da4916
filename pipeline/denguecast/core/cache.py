"""Results kept between runs, each under a hash of all that it was made from."""

import hashlib
import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from denguecast.core import __version__
from denguecast.core.files import write_atomically

_FORMAT = 1


def digest(*parts: object) -> str:
    """Return a hash of plain values, and of the whole of any NumPy array among `parts`."""
    hashed = hashlib.sha256()
    for part in parts:
        encoded = part.tobytes() if hasattr(part, "tobytes") else part
        if not isinstance(encoded, bytes):
            encoded = ascii(part).encode()
        hashed.update(b"%d " % len(encoded) + encoded)
    return hashed.hexdigest()


@dataclass
class Cache:
    """Values are what JSON can hold, with NaN. `used` has those asked for since it was made."""

    stored: dict[str, Any] = field(default_factory=dict)
    code: str = __version__
    """Stands for the code that makes the values."""
    used: dict[str, Any] = field(default_factory=dict)

    def get(self, inputs: tuple[object, ...], make: Callable[[], Any]) -> Any:
        """Return the value stored for these `inputs`, or else what `make` returns."""
        key = digest(self.code, *inputs)[:32]
        if key not in self.used:
            self.used[key] = self.stored[key] if key in self.stored else make()
        return self.used[key]


@contextmanager
def cache_in(path: Path, code: str) -> Iterator[Cache]:
    """Give the cache kept at `path`, and afterwards keep there what was used of it.

    A file that is absent or damaged is an empty cache.
    """
    try:
        document = json.loads(zlib.decompress(path.read_bytes()))
        stored = dict(document["values"]) if document["format"] == _FORMAT else {}
    except (OSError, ValueError, LookupError, TypeError, zlib.error):
        stored = {}
    yield (cache := Cache(stored, code))
    text = json.dumps({"format": _FORMAT, "values": cache.used}, separators=(",", ":"))
    write_atomically(path, zlib.compress(text.encode(), 1))
