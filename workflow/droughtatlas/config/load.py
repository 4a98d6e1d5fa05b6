"""Read a config file, and say by line and key what is wrong with it."""

import codecs
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from droughtatlas.config.model import Config
from droughtatlas.errors import InputError


class _Loader(yaml.SafeLoader):
    """YAML in which ``01434000`` and ``no`` stay text, and a repeated key is refused."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        tag = super().resolve(kind, value, implicit)
        kind_of_value = tag.rpartition(":")[2]
        is_text = (
            kind_of_value == "timestamp"
            or (kind_of_value == "int" and not re.fullmatch(r"[-+]?(0|[1-9]\d*)", value))
            or (kind_of_value == "bool" and value.lower() not in ("true", "false"))
        )
        return self.DEFAULT_SCALAR_TAG if is_text else tag

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"'{key.value}' is given twice", problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def load_config(path: Path, overrides: Mapping[str, Any] | None = None) -> Config:
    """The config in `path`, with its paths made absolute and `overrides` laid over it."""
    text = _read_text(path)
    try:
        given = yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            f"This is not valid YAML: {getattr(error, 'problem', None) or error}.",
            "Indent with spaces, and put single quotes around Windows paths and globs.",
            file=path,
            place=f"line {mark.line + 1}" if mark else None,
        ) from None
    if overrides:
        given = _merged(given, overrides)
    try:
        return Config.model_validate(given, context={"folder": path.absolute().parent})
    except ValidationError as error:
        raise _explained(error, path, yaml.compose(text, _Loader)) from None


def _read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
        # Windows PowerShell and Notepad's "Unicode" write UTF-16, with a mark at the start.
        is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except OSError as error:
        raise InputError(
            f"The config cannot be read ({error.strerror}).",
            "Check the path, or make a project with 'droughtatlas init DIR'.",
            file=path,
        ) from None
    except UnicodeDecodeError:
        raise InputError("The config is not UTF-8.", "Save it as UTF-8.", file=path) from None


def _merged(base: Any, overrides: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(overrides, Mapping)):
        return overrides
    return {**base, **{key: _merged(base.get(key), value) for key, value in overrides.items()}}


def _explained(error: ValidationError, path: Path, root: yaml.Node | None) -> InputError:
    """The first problem. A value that fits no branch of a union gives one complaint per branch."""
    problems = error.errors()
    worded = [problem for problem in problems if problem["type"] == "value_error"]
    first = (worded or problems)[0]
    keys, line = _locate(root, first["loc"])
    if worded:
        cause = first["msg"].removeprefix("Value error, ")
    elif first["type"] == "missing":
        cause = f"The key '{first['loc'][-1]}' is missing."
    elif first["type"] == "string_pattern_mismatch":
        cause = f"{first['input']!r} cannot be a folder name: use letters, digits, '-' and '_'."
    else:
        wanted = [
            problem["msg"] for problem in problems if _locate(root, problem["loc"])[0] == keys
        ]
        options = ", or ".join(dict.fromkeys(m.removeprefix("Input should be ") for m in wanted))
        cause = f"{first['input']!r} is not allowed here. Expected: {options}."
    # A key that is not in the file was given on the command line.
    place = f"line {line}, {'.'.join(keys)}" if keys else next(map(str, first["loc"]), None)
    return InputError(cause, "'droughtatlas keys' lists every key.", file=path, place=place)


def _locate(node: yaml.Node | None, location: Sequence[str | int]) -> tuple[list[str], int]:
    """The parts of pydantic's location that stand in the file, and the line of the last."""
    keys, line = [], 1
    for part in location:
        if isinstance(node, yaml.MappingNode):
            for key, value in node.value:
                if key.value == str(part):
                    node, line = value, key.start_mark.line + 1
                    keys.append(str(part))
                    break
        elif isinstance(node, yaml.SequenceNode) and part in range(len(node.value)):
            node = node.value[int(part)]
            line = node.start_mark.line + 1
            keys.append(str(int(part) + 1))
    return keys, line
