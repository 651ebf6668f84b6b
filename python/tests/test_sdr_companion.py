# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio blocks in Companion, and the SDR examples on the simulated radio."""

import json
import runpy
import shutil

import air
import companion
import pytest
import udp_nodes
from isolated import run_isolated

UHD = "device=type=soapy,driver=uwbstc_sim,air=air"
SOAPY = "uwbstc_sim,air=air,channels=1"

# Runs a generated flowgraph until three packets are through, and prints its monitor's line.
DRIVER = """
import importlib, os, sys, time
from PyQt5 import Qt
name, *settings = sys.argv[1:]
application = Qt.QApplication([])
module = importlib.import_module(name)
graph = getattr(module, name)(**dict(setting.split("=", 1) for setting in settings))
receiver = getattr(graph, "uwbstc_sdr_receiver_0", None)
last_block = getattr(graph, "uwbstc_symbols_to_packet_0", None)
monitor = getattr(graph, "uwbstc_link_monitor_0", None)
graph.start()
if hasattr(module, "snippets_main_after_start"):
    module.snippets_main_after_start(graph)
while (receiver.statistics()["packets"] if receiver else last_block.packets() if last_block
       else open("air.log").read().count("\\n")) < 3:
    time.sleep(0.01)
if monitor:
    monitor.set_timeout(1000)
    while not (line := monitor.summary()).startswith("Signal"):
        time.sleep(0.01)
    print(line, flush=True)
elif receiver:
    print(receiver.summary(), flush=True)
graph.stop()
graph.wait()
os._exit(0)  # as in run_example.py
"""


def run_example(name, folder, *arguments, runner=("-c", DRIVER)):
    path = companion.ROOT / "examples" / f"{name}.grc"
    companion.generate(companion.platform().make_flow_graph(str(path)), folder)
    result = run_isolated("python3", *runner, name, *arguments, folder=folder,
                          QT_QPA_PLATFORM="offscreen", XDG_CONFIG_HOME=str(folder))
    assert result.returncode == 0 and "Traceback" not in result.stderr, result.stderr
    return result.stdout


def narrow_filters(folder):
    """Those that are as wide as the sample rate at the end."""
    lines = map(str.split, (folder / "air.filters").read_text().splitlines())
    bandwidths = dict(words for words in lines if words != ["signal"])
    return {name for name, hertz in bandwidths.items() if float(hertz) == air.RATE}


def test_both_receivers_hear_the_usrp_transmitter(tmp_path):
    run_example("sdr_usrp_transmitter", tmp_path, UHD)
    assert (tmp_path / "air.log").read_text().splitlines()[:3] == ["timed burst"] * 3
    assert narrow_filters(tmp_path) == {"tx0", "tx1"}
    on_usrp = run_example("sdr_usrp_receiver", tmp_path, UHD)
    assert narrow_filters(tmp_path) == {"rx0", "rx1"}
    on_soapy = run_example("sdr_soapy_receiver", tmp_path, "driver=uwbstc_sim", "device=air=air")
    for summary in (on_usrp, on_soapy):
        assert " 0 damaged" in summary and "+37.0 kHz" in summary


@pytest.mark.parametrize("name, settings, words", [
    ("sdr_b210_loopback", [UHD], [" 0 damaged", "+37.0 kHz"]),
    ("sdr_simulated_link", [], [" 0 damaged", "+60.0 kHz"]),
    ("sdr_relay_link", [], [" 0 damaged, 0 lost"]),
    ("sdr_usrp_blocks", [UHD], [" 0 probably damaged"])])
def test_a_link_within_one_flowgraph(tmp_path, name, settings, words):
    summary = run_example(name, tmp_path, *settings)
    assert all(word in summary for word in words), summary
    assert not settings or len(narrow_filters(tmp_path)) == 4


@pytest.mark.parametrize("name, options, channels", [
    ("sdr_usrp_transceiver", [f"--{UHD}"], 2),
    ("sdr_soapy_transceiver", [f"--tx-driver={SOAPY}", f"--rx-driver={SOAPY}", "--padding=8192"],
     1)], ids=["usrp", "soapy"])
@pytest.mark.skipif(not shutil.which("ip"), reason="needs ip, from iproute2")
def test_two_transceivers_carry_udp_both_ways(tmp_path, name, options, channels):
    """They share one air, so each also hears its own packets, and before the answers."""
    delivered = json.loads(run_example(name, tmp_path, *options, "--max-delay=100",
                                       runner=[udp_nodes.__file__]))
    for node, peer in ("ab", "ba"):
        assert [text for text in delivered[node] if text != f"{peer} is up"] == [
            peer * size for size in udp_nodes.SIZES]
    assert "broken rule" not in (tmp_path / "air.log").read_text()
    assert len(narrow_filters(tmp_path)) == 2 * channels


def test_the_radio_parts_make_a_link_with_the_modem(tmp_path):
    graph = companion.platform().make_flow_graph()
    companion.edit(graph.options_block, id="parts", generate_options="no_gui")
    for variable in ("code", "sdr_waveform", "packet_format"):
        companion.drag(graph, f"uwbstc_{variable}")
    waveform = {"waveform": "uwbstc_sdr_waveform_0"}
    burst = {"burst": "uwbstc_packet_format_0.burst()"}
    rails = {**waveform, "antennas": "4", "window": "3e-6", "fingers": "0"}
    chain = [companion.drag(graph, key, **fields) for key, fields in {
        "blocks_message_strobe": {
            "period": "10", "msg": "pmt.cons(pmt.make_dict(), pmt.make_u8vector(3, 7))"},
        "uwbstc_packet_to_symbols": {},
        "uwbstc_transmitter": {**waveform, **burst, "item": "symbols"},
        "uwbstc_preamble_inserter": {}, "uwbstc_packet_sync": {"antennas": "2"},
        "uwbstc_correlator_bank": rails, "uwbstc_decoder": {**rails, **burst},
        "uwbstc_symbols_to_packet": {}, "blocks_message_debug": {}}.items()]
    for upstream, downstream in zip(chain[:-2], chain[1:]):
        for source, sink in zip(upstream.sources, downstream.sinks):
            graph.connect(source, sink)
    graph.connect(chain[-2].sources[0], chain[-1].get_sink("store"))
    companion.generate(graph, tmp_path)

    link = runpy.run_path(str(tmp_path / "parts.py"))["parts"]()
    link.start()
    air.wait_until(link.blocks_message_debug_0.num_messages)
    link.stop()
    link.wait()
    assert air.contents(air.unpack(link.blocks_message_debug_0))[0] == b"\7\7\7"
