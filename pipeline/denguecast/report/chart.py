"""A finished figure, which a page embeds and a folder keeps as a file."""

from base64 import b64encode
from dataclasses import dataclass, field
from pathlib import Path

from denguecast.files import write_atomically


@dataclass(frozen=True)
class Chart:
    """`alt` stands in for the picture; `caption` says how to read it. Sizes are in pixels."""

    name: str
    title: str
    alt: str
    caption: str
    png: bytes = field(repr=False)
    width: int
    height: int

    @property
    def data_url(self) -> str:
        return f"data:image/png;base64,{b64encode(self.png).decode()}"

    def save(self, folder: Path) -> None:
        write_atomically(folder / f"{self.name}.png", self.png)
