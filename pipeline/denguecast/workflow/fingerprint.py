"""Hashes of files and of the code behind a step, since timestamps cannot be trusted."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path

from denguecast.workflow.shipped import PACKAGE

_LIBRARIES = ("jinja2", "lmfit", "matplotlib", "numba", "numpy", "pandas", "scipy", "snakemake")
_NO_EFFECT_ON_NUMBERS = ("jinja2", "matplotlib", "snakemake")


def checksum(path: Path) -> str | None:
    """The file's SHA-256, or None if it cannot be read; the step that needs it will say why."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES}


def package_hash() -> str:
    """Changes with any of our code or templates."""
    modules = list(PACKAGE.rglob("*.py"))
    return _hash([*modules, *_assets(modules)], {})


@cache
def step_hash(step: str, draws: bool = False) -> str:
    """Changes with the modules that a step imports, directly or not, and the libraries under them.

    For a step that `draws` pages, it also covers their templates and the drawing libraries.
    """
    modules: set[Path] = set()
    waiting = [PACKAGE / "workflow" / "steps" / f"{step}.py"]
    while waiting:
        module = waiting.pop()
        if module not in modules:
            modules.add(module)
            waiting.extend(_imported_by(module))
    ignored = ("snakemake",) if draws else _NO_EFFECT_ON_NUMBERS
    libraries = {name: number for name, number in library_versions().items() if name not in ignored}
    return _hash([*modules, *(_assets(modules) if draws else ())], libraries)


@cache
def _imported_by(module: Path) -> set[Path]:
    """Our modules that this one imports anywhere, with the __init__ files on the way to them."""
    names: list[tuple[str, ...]] = []
    for node in _statements(ast.parse(module.read_bytes())):
        if isinstance(node, ast.Import):
            names += [tuple(alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = module.relative_to(PACKAGE.parent).parts[: -node.level]
            source = (*start, *(node.module.split(".") if node.module else ()))
            names += [(*source, alias.name) for alias in node.names]
    stems = {
        PACKAGE.joinpath(*name[1:length])
        for name in names
        if name[0] == PACKAGE.name
        for length in range(1, len(name) + 1)
    }
    files = (path for stem in stems for path in (stem.with_suffix(".py"), stem / "__init__.py"))
    return {path for path in files if path.is_file()}


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """At any depth, but for those that only a type checker sees."""
    for child in ast.iter_child_nodes(node):
        for_types = isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"
        if not (for_types or isinstance(child, ast.expr)):
            yield child
            yield from _statements(child)


def _assets(modules: Iterable[Path]) -> Iterator[Path]:
    """Templates, styles and fonts: whatever is not Python in these modules' subpackages."""
    for folder in {module.parent for module in modules} - {PACKAGE}:
        for path in folder.rglob("[!.]*"):
            if path.suffix != ".py" and "__pycache__" not in path.parts and path.is_file():
                yield path


def _hash(files: Iterable[Path], libraries: dict[str, str]) -> str:
    listing = [(path.relative_to(PACKAGE).as_posix(), checksum(path)) for path in set(files)]
    return hashlib.sha256(repr((sorted(listing), libraries)).encode()).hexdigest()
