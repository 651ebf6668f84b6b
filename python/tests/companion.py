# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio Companion without its window."""

import functools
import tempfile
from inspect import signature
from pathlib import Path
from unittest import mock

import pytest
from gnuradio import gr

ROOT = Path(__file__).resolve().parents[2]
BLOCK_FILES = sorted((ROOT / "grc").glob("*.block.yml"))
BLOCK_IDS = [path.name.removesuffix(".block.yml") for path in BLOCK_FILES]


@functools.cache
def platform():
    platform_module = pytest.importorskip("gnuradio.grc.core.platform")
    Platform, Cache = platform_module.Platform, platform_module.Cache
    # conda-forge's Companion must be told the prefix, and Debian's cannot be.
    prefix = {"install_prefix": gr.prefix()} if "install_prefix" in signature(
        Platform.Config).parameters else {}
    result = Platform(name="GNU Radio Companion", prefs=gr.prefs(), version=gr.version(),
                      version_parts=(gr.major_version(), gr.api_version(), gr.minor_version()),
                      **prefix)
    # The user's cache stays as it is, and nobody reads the docstrings.
    with tempfile.TemporaryDirectory() as folder, \
            mock.patch.object(platform_module, "Cache",
                              lambda _, **options: Cache(f"{folder}/cache.json", **options)), \
            mock.patch.object(result, "_docstring_extractor"):
        result.build_library()
    return result


def update(graph):
    graph.rewrite()
    graph.validate()


def edit(block, **fields):
    """Types into a block's dialog and presses OK."""
    for name, value in fields.items():
        block.params[name].set_value(value)
    update(block.parent)
    return block


def drag(graph, key, **fields):
    """Adds a block under the ID that Companion would give it."""
    number = sum(block.key == key for block in graph.blocks)
    return edit(graph.new_block(key), id=f"{key}_{number}", **fields)


def canvas(**code):
    """A new flowgraph with a code and a waveform."""
    graph = platform().make_flow_graph()
    edit(graph.options_block, id="canvas", generate_options="no_gui")
    drag(graph, "uwbstc_code", **code)
    drag(graph, "uwbstc_waveform")
    return graph


def complaints(block):
    """The block's error messages, without those about open ports."""
    return [message for message in block.get_error_messages() if "not connected" not in message]


def red_blocks(graph):
    return {block.name: complaints(block) for block in graph.blocks if complaints(block)}


def generate(graph, folder):
    """Writes the flowgraph's Python program, as grcc does, and returns its path."""
    update(graph)
    assert graph.is_valid(), graph.get_error_messages()
    generator = platform().Generator(graph, str(folder))
    generator.write()
    return Path(generator.file_path)
