"""List the public names of the library. At a release, add its list beside the earlier ones:

    python tests/release/names.py > tests/release/names-COMMIT.txt

A line is `module name`, followed by the parameters if the name can be called.
"""

import ast
import importlib
import inspect
import pkgutil

from pydantic import BaseModel

import droughtatlas

WIRING = {"steps", "launcher", "report", "__main__"}


def parameters(value):
    """The names in order. `*name` is keyword-only, and `name=` has a default."""
    try:
        found = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        ("*" if p.kind == p.KEYWORD_ONLY else "") + p.name + ("" if p.default is p.empty else "=")
        for p in found
        if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    ]


def defined_in(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                for part in ast.walk(target):
                    if isinstance(part, ast.Name):
                        yield part.id, node


def lines_of(module):
    for name, node in defined_in(ast.parse(inspect.getsource(module)).body):
        if name.startswith("_"):
            continue
        value = getattr(module, name)
        if isinstance(node, ast.ClassDef) and issubclass(value, BaseModel):
            value.model_rebuild()
        is_callable = isinstance(node, ast.FunctionDef | ast.ClassDef)
        yield [name, *(parameters(value) if is_callable else [])]
        for member, part in defined_in(node.body) if isinstance(node, ast.ClassDef) else ():
            if isinstance(part, ast.FunctionDef) and not member.startswith("_"):
                yield [f"{name}.{member}", *parameters(getattr(value, member))]


if __name__ == "__main__":
    for found in pkgutil.walk_packages(droughtatlas.__path__, "droughtatlas."):
        if found.name.split(".")[1] not in WIRING:
            for line in lines_of(importlib.import_module(found.name)):
                print(found.name, *line)
