# SPDX-License-Identifier: GPL-3.0-or-later
"""Includes and imports point one way."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

LIB = Path(__file__).parents[2] / "lib"
DECLARED = re.search(r"set\(layers ([^)]*)\)", (LIB / "CMakeLists.txt").read_text())[1].split()
LAYERS = [layer for layer in DECLARED if (LIB / layer).is_dir()]
PACKAGE = Path(__file__).parents[1] / "uwbstc"
FOLDERS = ["_doctor", "_support", "_io", "measured", "_engines", "link", "theory", "_sweeps",
           "_coverage", "_radio", "_wideband", "_papers", "_monitor", "_companion", "cli",
           "__init__", "__main__"]


def test_a_folder_includes_only_those_before_it():
    assert {folder.name for folder in LIB.iterdir() if folder.is_dir()} == {*LAYERS, "tests"}
    for depth, layer in enumerate(LAYERS):
        for source in (LIB / layer).iterdir():
            used = set(re.findall(r'#include "(\w+)/', source.read_text()))
            assert used <= set(LAYERS[:depth + 1]), source


def test_only_blocks_know_the_scheduler():
    for layer in LAYERS[:LAYERS.index("blocks")]:
        for source in (LIB / layer).iterdir():
            assert not re.search(r"<(pmt/|gnuradio/\w*(block|tags))", source.read_text()), source


@pytest.mark.parametrize("internals, home", [
    (r"\bdetail\(\)|<gnuradio/(block_detail|buffer|tpb_)", "lib/blocks/ports.cc"),
    (r"\b_post\(", "python/uwbstc/_radio/transmitter.py"),
    (r"gnuradio\.grc\b(?!\.core import Messages)", "python/uwbstc/_doctor.py"),
    (r"parent_flowgraph|grc_file_path|add_error_message|Messages\.|\._param\b",
     "python/uwbstc/_companion/callers.py"),
    (r"gr\.top_block_\w+|gr\.gr_python|\._impl\b", None)])
def test_each_use_of_gnu_radios_internals_stays_in_one_file(internals, home):
    root = LIB.parent
    product = [source for folder in ("lib", "include", "python/uwbstc", "grc", "examples")
               for source in (root / folder).rglob("*")
               if source.suffix in (".cc", ".h", ".py", ".yml")
               and not source.is_relative_to(LIB / "tests")]
    users = [source for source in product if re.search(internals, source.read_text())]
    assert users == ([root / home] if home else [])


def imported_modules(source):
    """The modules of the package that a file imports, also inside functions."""
    for node in ast.walk(ast.parse(source.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = source.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for path in (base, *(base / name.name for name in node.names)):
                if path != PACKAGE and (found := path / "__init__.py" if path.is_dir()
                                        else path.with_suffix(".py")).exists():
                    yield found


def folder_of(source):
    return source.relative_to(PACKAGE).parts[0].removesuffix(".py")


def test_a_python_folder_imports_only_those_before_it():
    for source in PACKAGE.rglob("*.py"):
        allowed = FOLDERS[:FOLDERS.index(folder_of(source)) + 1]
        assert {folder_of(module) for module in imported_modules(source)} <= set(allowed), source


def test_python_modules_import_in_no_circle():
    graph = {source: set(imported_modules(source)) - {source.with_name("__init__.py")}
             for source in PACKAGE.rglob("*.py")}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)
