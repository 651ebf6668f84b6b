# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks as someone meets them who only drags and fills in dialogs."""

import runpy

import numpy as np
import pytest
from companion import canvas, drag, edit, generate, red_blocks
from gnuradio.uwbstc.link._declared import CODES

MESSAGE = list(b"Dragged, not typed.")


def link(**code):
    """The three drags with their defaults, wired between a source and a sink."""
    graph = canvas(**code)
    chain = [drag(graph, "blocks_vector_source_x", type="byte", vector=str(MESSAGE),
                  repeat="False"),
             drag(graph, "uwbstc_transmitter"), drag(graph, "uwbstc_multipath_channel"),
             drag(graph, "uwbstc_receiver"), drag(graph, "blocks_vector_sink_x", type="byte")]
    for before, after in zip(chain, chain[1:]):
        streams = [port for port in before.sources if port.domain == "stream"]
        for source, sink in zip(streams, after.sinks, strict=True):
            graph.connect(source, sink)
    return graph


def block(graph, name):
    return graph.get_block(f"uwbstc_{name}_0")


def program(graph, folder):
    return runpy.run_path(str(generate(graph, folder)))["canvas"]()


def received(graph, folder):
    top = program(graph, folder)
    top.run()
    return list(top.blocks_vector_sink_x_0.data())


def shown(dialog):
    return {key for key, field in dialog.params.items() if field.hide != "all"} - {
        "id", "alias", "comment", "affinity", "minoutbuf", "maxoutbuf"}


def test_the_defaults_carry_a_message(tmp_path):
    assert received(link(), tmp_path) == MESSAGE


@pytest.mark.parametrize("family", [name for name in CODES if not name.startswith("relay")])
def test_only_the_family_needs_choosing(family, tmp_path):
    graph = link(family=family)
    edit(block(graph, "multipath_channel"), ebn0_db="80")
    assert received(graph, tmp_path) == MESSAGE


@pytest.mark.parametrize("model", ["taps", "file"])
def test_own_responses_carry_a_message(model, tmp_path):
    np.save(tmp_path / "room.npy", np.random.default_rng(1).normal(size=(8, 100)))
    graph = link()
    edit(block(graph, "multipath_channel"), model=model, file=str(tmp_path / "room.npy"),
         file_sample_rate="20e9", file_layout="'rows'")
    assert received(graph, tmp_path) == MESSAGE


@pytest.mark.parametrize("code, waveform", [
    *(({"family": family}, {}) for family in CODES),
    ({"positions": "5", "theta": "3"}, {"shape": "taps", "slot": "20e-9", "frames": "2"}),
    ({"family": "real-golden", "levels": "4", "pilots": "2", "pilot_energy": "3"},
     {"shape": "gaussian", "derivative": "2", "hops": "4", "chip": "1e-9", "hop_seed": "7"}),
    ({"family": "relay", "relays": "3", "beta1": "0.25 + 0.25"}, {"sample_rate": "40e9"}),
    ({"family": "stomp", "alphabet": "4", "antennas": "3", "overlay": "True"}, {}),
])
def test_the_program_gets_the_variables_that_the_editor_checked(code, waveform, tmp_path):
    graph = link(**code)
    edit(block(graph, "waveform"), **waveform)
    edit(block(graph, "receiver"), fingers="1")  # all that overlaid training has room for
    top = program(graph, tmp_path)
    assert repr(top.uwbstc_code_0) == repr(graph.evaluate("uwbstc_code_0"))
    checked = graph.evaluate("uwbstc_waveform_0")
    assert repr(top.uwbstc_waveform_0) == repr(checked)
    assert top.uwbstc_waveform_0.hop_offset(5) == checked.hop_offset(5)


@pytest.mark.parametrize("name, fields, words", [
    ("code", {"theta": "4"}, "theta is 4, but must be from 1 to 3"),
    ("code", {"positions": "2**40"}, "positions is 1099511627776"),
    ("code", {"family": "relay-cda", "relays": "2"}, "relays is 2"),
    ("waveform", {"sample_rate": "2e9"}, "2 GS/s cannot carry a pulse_duration of 500 ps"),
    ("waveform", {"shape": "taps", "taps": "[0]"}, "taps have energy 0"),
    ("transmitter", {"burst": "0"}, "burst is 0"),
    ("transmitter", {"waveform": "5"}, "must be the ID of a UWB Waveform"),
    ("multipath_channel", {"ebn0_db": "float('nan')"}, "ebn0_db is nan"),
    ("multipath_channel", {"seed": "-1"}, "seed is -1"),
    ("multipath_channel", {"model": "file", "file": "absent.csv"}, "file is 'absent.csv'"),
    ("multipath_channel", {"model": "taps", "taps": "[1, 2]"}, "must be a list of real responses"),
    ("receiver", {"window": "900e-9"}, "window is 900 ns, but must be"),
    ("receiver", {"antennas": "1000"}, "antennas is 1000"),
    ("receiver", {"receiver": "ml"}, "receiver for unitary is 'ml'"),
])
def test_an_impossible_setting_turns_its_block_red_and_says_why(name, fields, words):
    graph = link()
    edit(block(graph, name), **fields)
    ((culprit, (message,)),) = red_blocks(graph).items()
    assert culprit == f"uwbstc_{name}_0" and words in message
    assert not graph.is_valid()


@pytest.mark.parametrize("name, field, wrong", [
    ("code", "theta", "9"), ("code", "theta", "typo"), ("waveform", "sample_rate", "1"),
    ("transmitter", "burst", "-1"),
])
def test_a_mistake_costs_no_wires(name, field, wrong):
    graph = link()
    right = block(graph, name).params[field].get_value()
    edit(block(graph, name), **{field: wrong})
    assert not graph.is_valid()
    edit(block(graph, name), **{field: right})
    assert graph.is_valid()


@pytest.mark.parametrize("code, antennas", [
    ({"family": "differential-ppm"}, 1), ({"family": "real-golden"}, 2),
    ({"family": "stomp", "antennas": "5"}, 5),
])
def test_ports_follow_the_code(code, antennas):
    graph = link()
    encoder, shaper = drag(graph, "uwbstc_encoder"), drag(graph, "uwbstc_pulse_shaper")
    edit(block(graph, "code"), **code)
    for ports in (block(graph, "transmitter").sources, block(graph, "multipath_channel").sinks,
                  encoder.sources, shaper.sinks, shaper.sources):
        assert len(ports) == antennas


OF_A_RAKE = {"fingers", "rake", "finger_spacing", "receiver", "csi"}


@pytest.mark.parametrize("family, of_code, of_receiver", [
    ("unitary", {"positions", "theta"}, {"window", "receiver"}),
    ("real-golden", {"positions", "levels", "pilots", "pilot_energy", "labels"}, OF_A_RAKE),
    ("relay", {"relays", "levels", "beta1", "pilots", "pilot_energy", "labels"}, OF_A_RAKE),
    ("energy-detection", {"positions"}, {"window", "receiver"}),
    ("stomp", {"alphabet", "antennas", "overlay", "pilots", "pilot_energy"}, OF_A_RAKE),
])
def test_only_relevant_fields_show(family, of_code, of_receiver):
    graph = link(family=family)
    assert shown(block(graph, "code")) == {"family", *of_code}
    assert shown(block(graph, "receiver")) == {
        "code", "waveform", "antennas", "burst", "item", "clock_ppm", "preamble", "max_wait",
        *of_receiver}


@pytest.mark.parametrize("edited_in, saved_in", [("out", "."), (".", "out")])
def test_files_beside_the_flowgraph_or_companion_are_found_by_the_program(
        tmp_path, monkeypatch, edited_in, saved_in):
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path / edited_in)
    np.savez(tmp_path / "ppm.npz", codebook=np.eye(4).reshape(2, 2, 1, 4), differential=False)
    np.save(tmp_path / "room.npy", np.random.default_rng(1).normal(size=(8, 100)))
    graph = link()
    graph.grc_file_path = str(tmp_path / saved_in / "link.grc")
    edit(block(graph, "code"), family="file", file="ppm.npz")
    edit(block(graph, "multipath_channel"), model="file", file="room.npy",
         file_sample_rate="20e9", file_layout="'rows'")
    script = generate(graph, tmp_path / "out")
    monkeypatch.chdir(tmp_path / "out")
    top = runpy.run_path(str(script))["canvas"]()
    top.run()
    assert list(top.blocks_vector_sink_x_0.data()) == MESSAGE


def test_what_a_channel_file_lacks_is_asked_for_on_its_tab(tmp_path):
    np.save(tmp_path / "room.npy", [1.0, -0.5, 0.2])
    graph = link()
    channel = edit(block(graph, "multipath_channel"), model="file", file=str(tmp_path / "room.npy"))
    assert "sample_rate (on the File tab)" in red_blocks(graph)[channel.name][0]
