# SPDX-License-Identifier: GPL-3.0-or-later
"""Includes point one way."""

import re
from pathlib import Path

LIB = Path(__file__).parents[2] / "lib"
LAYERS = re.search(r"set\(layers ([^)]*)\)", (LIB / "CMakeLists.txt").read_text())[1].split()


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
