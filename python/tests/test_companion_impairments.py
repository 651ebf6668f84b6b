# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel block's Impairments tab."""

import re
from pathlib import Path

from companion import complaints, edit
from gnuradio.uwbstc import uwbstc_python as core
from test_companion import MESSAGE, block, link, received


def test_the_tab_and_the_cpp_call_have_the_declared_impairments_in_order():
    names = [one.name for one in core._impairments()]
    fields = block(link(), "multipath_channel").params
    assert [name for name in fields if fields[name].category == "Impairments"] == names
    source = Path(__file__).parents[2] / "grc/uwbstc_multipath_channel.block.yml"
    assert re.findall(r"double\(\$\{(\w+)\}\)", source.read_text()) == names


def test_a_message_crosses_two_clocks_from_an_unknown_start(tmp_path):
    graph = link()
    edit(block(graph, "multipath_channel"), clock_offset="-40", jitter="5e-12",
         unknown_start="1e-6", correlation="0.5", ebn0_db="30")
    edit(block(graph, "receiver"), clock_ppm="40")
    # Without tags, the last burst's padding comes out too.
    assert received(graph, tmp_path)[:len(MESSAGE)] == MESSAGE


def test_a_tone_above_the_band_turns_the_block_red():
    channel = block(link(), "multipath_channel")
    edit(channel, tone="11e9", tone_power="0.01")
    assert "tone is 11 GHz" in str(complaints(channel))
