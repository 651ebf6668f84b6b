# SPDX-License-Identifier: GPL-3.0-or-later
"""Sliders on the blocks' fields, and what their faces show."""

from unittest import mock

import pytest
from companion import drag, edit, red_blocks
from test_companion import block, link, program

Messages = pytest.importorskip("gnuradio.grc.core.Messages")


def with_slider(value):
    graph = link()
    edit(graph.options_block, generate_options="qt_gui")
    edit(drag(graph, "variable_qtgui_range", start="0", stop="100", value=value), id="knob")
    return graph


def marked(graph):
    return {(one.name, name) for one in graph.blocks for name, field in one.params.items()
            if "fixed at start" in field.name}


@pytest.mark.parametrize("field, value", [("gain", 2), ("clock_offset", 40), ("jitter", 1e-12),
                                          ("correlation", 0.5), ("tone_power", 0.02)])
def test_a_slider_that_starts_at_0_reaches_the_channel(field, value, tmp_path):
    graph = with_slider("0")
    tone = {"tone": "2e9"} if field == "tone_power" else {}
    edit(block(graph, "multipath_channel"), **{field: "knob"}, **tone)
    assert not red_blocks(graph) and not marked(graph)
    # Without a window, the same program has the slider as a plain variable.
    edit(graph.get_block("knob"), id="slider")
    edit(drag(graph, "variable", value="0"), id="knob")
    edit(graph.options_block, generate_options="no_gui")
    graph.remove_element(graph.get_block("slider"))
    with mock.patch("gnuradio.uwbstc._companion.callers.has_control"):
        top = program(graph, tmp_path)
    top.set_knob(value)
    channel = top.uwbstc_multipath_channel_0
    assert {"gain": channel.gain(), **channel.impairments()}[field] == value


@pytest.mark.parametrize("name, field", [("receiver", "burst"), ("code", "theta"),
                                         ("code", "positions"), ("multipath_channel", "seed")])
def test_a_field_that_cannot_follow_its_slider_says_so_once(name, field):
    graph = with_slider("2")
    edit(drag(graph, "variable", value="int(knob)"), id="whole")
    with mock.patch.object(Messages, "send_warning") as warn:
        edit(block(graph, name), **{field: "whole"})
        edit(block(graph, name))
    warn.assert_called_once()
    assert f"takes {field} at the start, and cannot follow knob" in warn.call_args[0][0]
    assert marked(graph) == {(f"uwbstc_{name}_0", field)} and not red_blocks(graph)
    edit(graph.get_block("whole"), value="2")
    assert not marked(graph)


def test_a_tone_without_power_or_slider_is_red():
    graph = link()
    channel = edit(block(graph, "multipath_channel"), tone="2e9")
    assert "tone_power is 0" in red_blocks(graph)[channel.name][0]


def test_the_channel_redraws_for_the_bare_blocks_if_asked(tmp_path):
    graph = link()
    assert "0 is never" in block(graph, "multipath_channel").params["burst"].name
    channel = edit(block(graph, "multipath_channel"), burst="16")
    assert "burst=16, code=uwbstc_code_0" in channel.templates.render("make")
    assert program(graph, tmp_path).uwbstc_multipath_channel_0.error() == ""


def test_faces_tell_codes_and_waveforms_apart():
    graph = link(family="real-golden")
    drag(graph, "uwbstc_code", family="real-golden", levels="4")
    for seed in "12":
        drag(graph, "uwbstc_waveform", shape="gaussian", hops="4", chip="1e-9", hop_seed=seed)
    graph.remove_element(block(graph, "waveform"))
    edit(block(graph, "transmitter"), waveform="uwbstc_waveform_1")
    edit(block(graph, "receiver"), code="uwbstc_code_1", waveform="uwbstc_waveform_2")
    assert [block(graph, end).params[field].pretty_print() for field in ("code", "waveform")
            for end in ("transmitter", "receiver")] == [
        "real-golden, levels=2", "real-golden, levels=4",
        "gaussian, hop_seed=1", "gaussian, hop_seed=2"]
