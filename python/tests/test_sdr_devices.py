# SPDX-License-Identifier: GPL-3.0-or-later
"""Files through the real blocks of gr-uhd and gr-soapy, on the simulated radio."""

import json

import air
import pytest
from isolated import filters, run_isolated

SOAPY = "soapy:driver=uwbstc_sim,air=air"
UHD = "uhd:type=soapy,driver=uwbstc_sim,air=air"
TUNING = ["--frequency", "915M", "--gain", "20", "--antenna", "TX/RX", "--clock", "external"]


@pytest.mark.parametrize("sender, bursts, receiver, rx", [
    (UHD, ["timed burst"] * 4, UHD, 2), (SOAPY, ["untimed burst"], SOAPY, 1)], ids=["uhd", "soapy"])
def test_a_file_crosses_the_link_within_the_rules(tmp_path, sender, bursts, receiver, rx):
    content = air.payloads(1, 2000)[0]
    (tmp_path / "file").write_bytes(content)
    sent = run_isolated("uwbstc", "send", "file", "--to", sender, *TUNING, folder=tmp_path)
    assert sent.returncode == 0, sent.stderr
    assert (tmp_path / "air.log").read_text().splitlines() == bursts

    received = run_isolated("uwbstc", "receive", "--from", receiver, "--rx", rx, "--out", "copy",
                            "--json", *TUNING, folder=tmp_path)
    assert received.returncode == 0, received.stderr
    assert (tmp_path / "copy").read_bytes() == content
    report = json.loads(received.stdout)
    assert (report["packets"], report["packets_lost"]) == (4, 0)
    assert report["frequency_offset"] == pytest.approx(37e3, abs=50)


@pytest.mark.parametrize("where, options, hertz", [
    (UHD, ["--bandwidth", "5M"], 5e6), (SOAPY, [], 4e6)], ids=["uhd", "soapy"])
def test_two_channels_keep_their_bandwidth(tmp_path, where, options, hertz):
    """The simulated radio opens all its filters to 56 MHz when such a stream is made."""
    test = ["--test", "--packets", "1", *options]
    sent = run_isolated("uwbstc", "send", "--to", where, *test, folder=tmp_path)
    assert sent.returncode == 0, sent.stderr
    assert filters(tmp_path / "air") == {"tx0": hertz, "tx1": hertz, "rx0": 56e6, "rx1": 56e6}

    received = run_isolated("uwbstc", "receive", "--from", f"{where}2,hears=air", "--rx", "2",
                            *test, folder=tmp_path)
    assert received.returncode == 0, received.stderr
    assert filters(tmp_path / "air2") == {"tx0": 56e6, "tx1": 56e6, "rx0": hertz, "rx1": hertz}


@pytest.mark.parametrize("where, options, words", [
    ("uhd:type=soapy,driver=absent", [], "'uhd_find_devices' lists the devices"),
    ("soapy:driver=absent", [], "'SoapySDRUtil --find' lists the devices"),
    (UHD, ["--sample-rate", "5M"], "grants 5.33333 MS/s instead of 5 MS/s"),
    (SOAPY, ["--sample-rate", "5M"], "grants 5.33333 MS/s instead of 5 MS/s"),
    (UHD, ["--frequency", "9G"], "tunes to 6 GHz instead of 9 GHz"),
    (SOAPY, ["--gain", "99"], "from 0 to 76 dB"),
    (SOAPY, ["--bandwidth", "99M"], "from 200 kHz to 56 MHz"),
    (SOAPY, ["--antenna", "roof"], "[TX/RX, RX2]")])
def test_what_a_radio_cannot_do_is_said(tmp_path, where, options, words):
    result = run_isolated("uwbstc", "receive", "--from", where, "--out", "copy", *options,
                          folder=tmp_path)
    assert result.returncode == 1 and words in result.stderr and "Traceback" not in result.stderr


@pytest.mark.parametrize("where", [UHD, SOAPY], ids=["uhd", "soapy"])
def test_a_radio_with_one_channel_is_told_which_code_fits(tmp_path, where):
    (tmp_path / "file").write_bytes(b"x")
    result = run_isolated("uwbstc", "send", "file", "--to", f"{where},channels=1", folder=tmp_path)
    assert result.returncode == 1 and "needs --code differential-ppm" in result.stderr


@pytest.mark.parametrize("command, fault, words", [
    ("send file --to", "late", "not all samples were sent: bursts were late"),
    ("send file --timeout 0.5 --to", "stall", "the samples were not taken for 0.5 s"),
    ("receive --out copy --timeout 0.5 --from", "stall", "no samples came for 0.5 s")],
    ids=["late", "send", "receive"])
def test_a_usrp_that_loses_samples_fails_the_command(tmp_path, command, fault, words):
    (tmp_path / "file").write_bytes(b"x")
    result = run_isolated("uwbstc", *command.split(), f"{UHD},fault={fault}", folder=tmp_path)
    assert result.returncode == 1 and words in result.stderr.splitlines()[-1], result.stderr


@pytest.mark.parametrize("where, lead, words", [
    (UHD, "11s", "lead must be above 0 and at most 10 s, not 11"),
    (SOAPY, "20ms", "--lead applies only to uhd:")])
def test_a_lead_that_cannot_be_kept_is_refused(tmp_path, where, lead, words):
    result = run_isolated("uwbstc", "send", "--test", "--to", where, "--lead", lead,
                          folder=tmp_path)
    assert result.returncode == 2 and words in result.stderr


TAGGED_SENDER = """
from gnuradio import gr, soapy, uwbstc
sink = soapy.sink("driver=uwbstc_sim,air=air", "fc32", 1, "", "", [""], [""])
sink.set_length_tag_name("packet_len")
sink.set_bandwidth(0, 1e6)
graph = gr.top_block()
sender = uwbstc.sdr_transmitter(uwbstc.code.differential_ppm(), None, "soapy")
graph.connect(sender, sink)
for _ in range(3):
    sender.send(b"x")
sender.close()
graph.run()
"""


def test_a_soapy_sink_with_length_tags_sends_every_packet_as_a_burst(tmp_path):
    assert run_isolated("python3", "-c", TAGGED_SENDER, folder=tmp_path).returncode == 0
    assert (tmp_path / "air.log").read_text().splitlines() == ["untimed burst"] * 3


BAD_SENDER = """
import pmt
from gnuradio import blocks, gr, uhd
sink = uhd.usrp_sink("type=soapy,driver=uwbstc_sim,air=air", uhd.stream_args("fc32"), "")
sink.set_bandwidth(1e6)
time = pmt.make_tuple(pmt.from_uint64(1), pmt.from_double(0))
tags = [gr.tag_utils.python_to_tag((at, pmt.intern(key), value)) for at, key, value in
        [(0, "tx_sob", pmt.PMT_T), (599, "tx_eob", pmt.PMT_T), (600, "tx_time", time)]]
graph = gr.top_block()
graph.connect(blocks.vector_source_c([0.9] * 1000, False, 1, tags), sink)
graph.run()
"""


def test_the_simulated_radio_notices_broken_rules(tmp_path):
    assert run_isolated("python3", "-c", BAD_SENDER, folder=tmp_path).returncode == 0
    log = (tmp_path / "air.log").read_text()
    for words in ("above 0.8", "not end in silence", "only some", "is late", "has no end"):
        assert words in log
