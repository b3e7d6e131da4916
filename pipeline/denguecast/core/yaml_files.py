"""Reading a user's YAML file, with any mistake reported in one line."""

from pathlib import Path
from typing import Any

import yaml

from denguecast.core.errors import InputError

LARGEST_MB = 5
DEEPEST = 50


def read_yaml_file(path: Path, as_text: bool = False) -> Any:
    """Return a file's content, with keys as they are written: site 010 is not 8.

    Args:
        path: The file.
        as_text: Make only text, lists and mappings, so that a heading such as No stays text.

    Raises:
        InputError: It is no valid YAML, gives a key twice, or is past a limit.
    """
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_MB * 10**6 + 1)
        if len(content) > LARGEST_MB * 10**6:
            raise InputError(
                f"{path.name}: over the limit of {LARGEST_MB} MB; is it the right file?"
            )
        return yaml.load(content, _TextLoader if as_text else _Loader)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path.name}{line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError):
        raise InputError(f"{path.name}: not valid YAML; check that it is saved as UTF-8") from None


class _Loader(yaml.SafeLoader):
    """Refuses deep nesting, and a repeated key, which would hide the first."""

    depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.depth == DEEPEST:
            problem = f"nested over the limit of {DEEPEST} levels"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=self.peek_event().start_mark)
        self.depth += 1
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        keys = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in keys:
                    problem = f"{key.value!r} appears twice; remove or rename one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                keys.add(key.value)
                key.tag = self.DEFAULT_SCALAR_TAG
        return super().construct_mapping(node, deep)


class _TextLoader(_Loader):
    yaml_implicit_resolvers = {}  # noqa: RUF012 PyYAML's way to resolve nothing

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()
        if isinstance(event, yaml.AliasEvent) or event.tag:
            problem = "it may have no aliases or tags, so quote what begins with * or !"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)
        return super().compose_node(parent, index)
