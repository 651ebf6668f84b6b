# SPDX-License-Identifier: GPL-3.0-or-later
"""Describes what programs can rely on. Run on a release, it prints release/NAME/interface.json."""

import argparse
import ast
import contextlib
import importlib
import inspect
import io
import json
import re
import sys
import tempfile
from pathlib import Path
from types import WrapperDescriptorType

import pytest
import yaml
from gnuradio import uwbstc
from gnuradio.uwbstc import cli

MODULES = ("", ".cli", ".link", ".measured", ".theory")
REQUIRED = "(required)"
#: In this order, in one folder.
JSON_COMMANDS = (
    "code", "code --code real-golden", "channel --channel cm1", "coverage",
    "ser --ebn0 4 --symbols 100 --out a.json",
    "ser --code real-golden,relay,stomp --ebn0 4 --symbols 10", "plot a.json --out a.png",
    "send a.json --to a.sigmf-meta", "receive --from a.sigmf-meta --out b.json", "doctor")


def parameters(function):
    """The positional and the keyword-only parameters, each as {name: default}."""
    line = re.match(r"\w*(\(.*\)) -> ", function.__doc__ or "")
    if line:  # pybind11's
        spec = ast.parse(f"def f{re.sub(r'<[^<>]*>', '...', line[1])}: ...").body[0].args
        defaults = [REQUIRED] * len(spec.args) + [ast.unparse(node) for node in spec.defaults]
        return [{argument.arg: default for argument, default
                 in zip(spec.args, defaults[len(spec.defaults):]) if argument.arg != "self"}, {}]
    found = [{}, {}]
    for name, parameter in inspect.signature(function).parameters.items():
        if name != "self" and parameter.kind not in (parameter.VAR_KEYWORD,
                                                     parameter.VAR_POSITIONAL):
            found[parameter.kind == parameter.KEYWORD_ONLY][name] = (
                REQUIRED if parameter.default is parameter.empty else repr(parameter.default))
    return found


def python_names():
    """Each public name, with its parameters if it can be called."""
    names = {}
    for path in MODULES:
        module = importlib.import_module("gnuradio.uwbstc" + path)
        for name in module.__all__:
            member = getattr(module, name)
            name = f"{path}.{name}".lstrip(".")
            names[name] = parameters(member) if inspect.isroutine(member) else None
            for owner in getattr(member, "__mro__", ()):
                for key in vars(owner) if "uwbstc" in owner.__module__ else ():
                    value = getattr(member, key)
                    is_constructor = key == "__init__" and type(value) is not WrapperDescriptorType
                    if key[0] != "_" or is_constructor:
                        names[f"{name}.{key}"] = (
                            parameters(value) if inspect.isroutine(value) and callable(value)
                            else None)
    return names


def flags():
    commands = next(action for action in cli._parser([])._actions
                    if isinstance(action, argparse._SubParsersAction))
    return {name: sorted(flag for action in command._actions for flag in action.option_strings)
            for name, command in commands.choices.items()}


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {found for key, item in value.items()
                for found in (f"{path}/{key}", *key_paths(item, f"{path}/{key}"))}
    return {found for item in value for found in key_paths(item, path)} \
        if isinstance(value, list) else set()


def json_keys():
    keys = {}
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for command in JSON_COMMANDS:
            with contextlib.redirect_stdout(io.StringIO()) as out:
                cli.main([*command.split(), "--json"])
            keys[command] = sorted(key_paths(json.loads(out.getvalue())))
    return keys


def block_parameters(folder):
    """For each block, its parameters and the options of its lists."""
    blocks = (yaml.safe_load(path.read_text()) for path in sorted(folder.glob("*.block.yml")))
    return {block["id"]: {field["id"]: [str(option) for option in field.get("options", ())
                                        if field.get("dtype") == "enum"]
                          for field in block.get("parameters", ())} for block in blocks}


if __name__ == "__main__":
    sections = {"python": python_names(), "flags": flags(), "json": json_keys(),
                "blocks": block_parameters(Path(sys.argv[1])),
                "limits": {name: value for name, value in vars(uwbstc.limits).items()
                           if name[0] != "_"}}
    print("{" + ",\n".join(
        f'"{title}": {{\n' + ",\n".join(f"  {json.dumps(name)}: {json.dumps(value)}"
                                        for name, value in section.items()) + "}"
        for title, section in sections.items()) + "}")
