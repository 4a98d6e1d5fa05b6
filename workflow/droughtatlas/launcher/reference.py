"""config/README.md, written from the config model so that the two cannot drift apart."""

import json
import types
import typing
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from droughtatlas.config.model import Config

_INTRODUCTION = """\
# Config keys

<!-- Written by `droughtatlas keys > config/README.md`. Edit the model, not this page. -->

A config is a YAML file that stands alone: nothing is taken over from the example. Only the input
paths are required. Paths are relative to the config file, and a misspelt key is an error.

```yaml
rainfall: { stations: stations.csv, records: rainfall.csv }
```
"""


def config_reference() -> str:
    """Every key with its default and meaning, as Markdown."""
    return "\n".join([_INTRODUCTION, *_describe(Config, "", {})])


def _describe(model: type[BaseModel], path: str, seen: dict[type, str]) -> Iterator[str]:
    model.model_rebuild()
    seen[model] = path
    yield f"## `{path}`\n" if path else "## Top level\n"
    if model.__doc__:
        yield f"{_one_line(model.__doc__)}\n"
    yield "| Key | Default | Meaning |\n|---|---|---|"
    below = []
    for name, field in model.model_fields.items():
        key, meaning = field.alias or name, _one_line(field.description or "")
        choices = [f"`{choice}`" for choice in _choices(field.annotation)]
        if not all(choice in f"{meaning} {_default(field)}" for choice in choices):
            meaning += f" Choices: {', '.join(choices)}."
        for section, suffix in _sections(field.annotation, ""):
            own = f"{path}.{key}{suffix}".lstrip(".")
            meaning += f" Its keys are under `{seen.get(section, own)}`."
            if section not in seen:
                seen[section] = own
                below.append((section, own))
        yield f"| `{key}` | {_default(field)} | {meaning.strip()} |"
    yield ""
    for section, own in below:
        yield from _describe(section, own, seen)


def _sections(annotation: Any, suffix: str) -> Iterator[tuple[type[BaseModel], str]]:
    origin = typing.get_origin(annotation)
    if origin is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation, suffix
    for argument in typing.get_args(annotation):
        yield from _sections(argument, suffix + {dict: ".NAME", list: "[]"}.get(origin, ""))


def _choices(annotation: Any) -> list[Any]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Literal:
        return list(arguments)
    if origin in (typing.Union, types.UnionType, typing.Annotated, list):
        return [choice for argument in arguments for choice in _choices(argument)]
    return []


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default_factory or field.default in (None, [], {}, ()):
        return ""
    value = to_jsonable_python(field.default)
    return f"`{value if isinstance(value, str) else json.dumps(value)}`"


def _one_line(text: str) -> str:
    return " ".join(text.split()).replace("``", "`").replace("|", "\\|")
