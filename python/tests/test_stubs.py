# SPDX-License-Identifier: GPL-3.0-or-later
"""uwbstc_python.pyi says what pybind11 reports of the bindings."""

import ast
import inspect
import re
from pathlib import Path
from types import WrapperDescriptorType

import pytest
from gnuradio.uwbstc import uwbstc_python as core

STUB = ast.parse(Path(core.__file__).with_name("uwbstc_python.pyi").read_text())
ALIASES = {"_Integers": "list[int]", "_Floats": "list[float]", "_Responses": "list[list[float]]",
           "_Code": "code", "_Waveform": "waveform"}
DECORATORS = {property: "property", staticmethod: "staticmethod"}


def plain_type(annotation):
    """One spelling for pybind11's and the stub's."""
    text = re.sub(r"\w+\.", "", ast.unparse(annotation))
    text = re.sub(r"\b_\w+", lambda alias: ALIASES[alias[0]], text)
    return re.sub(r"Optional\[(.*)\]", r"\1 | None", text).lower()


def signature(function, has_self):
    arguments = function.args.args[has_self:]
    return ([(argument.arg, plain_type(argument.annotation)) for argument in arguments],
            [eval(ast.unparse(default)) for default in function.args.defaults],
            plain_type(function.returns))


def declared(body, in_class):
    members = {}
    for node in body:
        if isinstance(node, ast.ClassDef):
            members[node.name] = ("class", [plain_type(base) for base in node.bases])
        elif isinstance(node, ast.FunctionDef):
            kind = ast.unparse(node.decorator_list[0]) if node.decorator_list else "function"
            members[node.name] = (kind, signature(node, in_class and kind != "staticmethod"))
        elif isinstance(node, ast.AnnAssign) and node.target.id not in ALIASES:
            members[node.target.id] = ("value", re.findall(r"\w+", plain_type(node.annotation))[-1])
    return members


def bound(scope):
    members = {}
    for name, member in vars(scope).items():
        if name.startswith("__") and name not in ("__init__", "__version__"):
            continue
        if inspect.isclass(member):
            base = member.__bases__[0].__name__
            members[name] = ("class", [] if base == "pybind11_object" else [base])
        elif isinstance(member, (int, float, str)):
            members[name] = ("value", type(member).__name__)
        elif not isinstance(member, WrapperDescriptorType):  # in place of a constructor
            kind = DECORATORS.get(type(member), "function")
            line = getattr(member, "fget", getattr(scope, name)).__doc__.splitlines()[0]
            function = ast.parse(f"def f{line[line.index('('):]}: ...").body[0]
            has_self = scope is not core and kind != "staticmethod"
            members[name] = (kind, signature(function, has_self))
    return members


def test_the_module_agrees():
    assert declared(STUB.body, in_class=False) == bound(core)


@pytest.mark.parametrize("node", [node for node in STUB.body if isinstance(node, ast.ClassDef)],
                         ids=lambda node: node.name)
def test_each_class_agrees(node):
    assert declared(node.body, in_class=True) == bound(getattr(core, node.name))
