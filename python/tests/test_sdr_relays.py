# SPDX-License-Identifier: GPL-3.0-or-later
"""The relay code on the air: against the fast engine, in fading, and through simulated USRPs."""

import json

import air
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, uwbstc
from isolated import run_isolated
from relayed_air import WAVEFORM, forward, lost_in_fading, noise_at, source

code = uwbstc.code
PACKETS = air.payloads(2, 100)


def halves(made):
    """Where each half of each packet lies, as [packet][half]."""
    whole = uwbstc.packet_format(made, WAVEFORM, "none", 1e-3).packet_samples(len(PACKETS[0]))
    half = (whole // made.relays() - 4000) // 2
    starts = [index * half + (index + 1) // 2 * 4000 for index in range(2 * made.relays())]
    return [[slice(at + start, at + start + half) for start in starts]
            for at in range(0, whole * len(PACKETS), whole)]


@pytest.mark.parametrize("settings, rho, gain, ebn0_db", [
    ({}, 1, 1, 7), ({"relays": 2}, 1, 4, 7), ({"beta1": 1.0, "beta2": 0.5, "levels": 2}, 4, 1, 6)])
def test_the_error_rate_is_that_of_the_fast_engine(settings, rho, gain, ebn0_db):
    """With all paths in phase, the air is the engine's real channel."""
    made, packets, random = code.relay(**settings), air.payloads(8, 1000), np.random.default_rng(1)
    form, sent = uwbstc.packet_format(made, WAVEFORM), source(made, packets)
    snr_db = ebn0_db - form.ebn0_db(0)
    heard = sent + noise_at(random, sent, snr_db)
    for index in range(made.relays()):
        heard += gain ** 0.5 * forward(rho ** 0.5 * sent + noise_at(random, sent, snr_db), made,
                                       index)
    pdus, _ = air.receive(air.detune(heard[None], 30e3), made, keep_damaged=True)
    assert len(pdus) == len(packets)
    rate = np.mean([fields["symbols"] != np.array(form.symbols(packet, fields["sequence"]))
                    for (fields, _), packet in zip(pdus, packets)])
    link = uwbstc.Link(made, channel="awgn", fingers=1, rho=rho, lambda_=gain)
    above, below = uwbstc.sweep(link, [ebn0_db - 0.5, ebn0_db + 0.2], errors=3000, seed=1,
                                progress=False).ser
    assert 1e-3 < below < rate < above


def test_each_relay_loses_fewer_packets_in_rayleigh_fading():
    alone, one, two = (lost_in_fading(made, 10, 250, seed=2)
                       for made in (code.uncoded(2, 1), code.relay(1), code.relay(2)))
    assert alone > one > two


@pytest.mark.parametrize("lost", [[0], [1], [3], [0, 2], [2, 3]])
def test_a_packet_outlives_missing_halves(lost):
    made, random = code.relay(2), np.random.default_rng(3)
    sent = source(made, PACKETS)
    heard = 1j * sent + forward(sent, made, 0) - forward(sent, made, 1)
    for packet in halves(made):
        for index in lost:
            heard[packet[index]] = 0
    pdus, counts = air.receive([heard + noise_at(random, sent, 35)], made)
    assert air.contents(pdus) == PACKETS and sum(counts.values()) == len(PACKETS)
    assert [fields["sample"] for fields, _ in pdus] == pytest.approx(
        [packet[0].start + 512 for packet in halves(made)], abs=12)


def test_hopping_echoes_and_a_destination_with_a_clock_of_its_own():
    made, waveform = code.relay(2), uwbstc.sdr_waveform(frames=2, hops=3)
    sent = source(made, PACKETS, waveform, fec="convolutional")
    nodes = [sent, *(forward(np.convolve(sent, [1j, 0.3])[:-1], made, index, waveform)
                     for index in range(2))]
    pdus, _ = air.receive(air.impair(np.array(nodes), seed=4, snr_db=12), made, waveform)
    assert air.contents(pdus) == PACKETS and {fields["version"] for fields, _ in pdus} == {6}


def test_the_status_has_the_snr_of_every_path():
    made, random = code.relay(2), np.random.default_rng(5)
    sent = source(made, PACKETS)
    heard = 0.1 * sent + forward(sent, made, 0) + 0.316j * forward(sent, made, 1)
    graph, receiver, _ = air.receiving_graph([air.source_of(heard + noise_at(random, sent, 30))],
                                             made)
    store = blocks.message_debug()
    graph.msg_connect(receiver, "status", store, "store")
    graph.run()
    found = [pmt.to_python(store.get_message(index)) for index in range(store.num_messages())]
    assert [each["sequence"] for each in found] == [0, 1]
    assert found[1]["pair_snr_db"] == pytest.approx([10, 30, 20], abs=0.7)


@pytest.mark.parametrize("advance, turnaround", [(0, 1e-3), (40, 0.037)])
def test_a_relay_sends_at_the_time_that_the_header_states(advance, turnaround):
    made, delay = code.relay(), 1234
    sent = np.pad(source(made, PACKETS[:1], turnaround=turnaround), (delay, 0))
    clock = gr.tag_utils.python_to_tag(
        (0, pmt.intern("rx_time"), pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(0.99))))
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    relay = uwbstc.sdr_relay(made, WAVEFORM, advance=advance)
    graph.connect(blocks.vector_source_c(sent.tolist(), False, 1, [clock]), relay, sink)
    graph.run()
    length = len(sink.data())
    tags = {str(tag.key): (tag.offset, pmt.to_python(tag.value)) for tag in sink.tags()}
    assert (tags["tx_sob"][0], tags["tx_time"][0], tags["tx_eob"][0]) == (0, 0, length - 1)
    assert len(sent) == delay + 2 * length + round(turnaround * air.RATE)
    assert (sum(tags["tx_time"][1]) - 7.99) * air.RATE == pytest.approx(
        len(sent) - length - advance, abs=0.01)


def test_a_simulated_downlink_fades_anew_for_each_packet(capfd):
    made = code.relay()
    graph, relay = gr.top_block(), uwbstc.sdr_relay(made, WAVEFORM, 0, "none")
    downlink = uwbstc.baseband_channel(WAVEFORM, uwbstc.channel_model.named("flat"), 1, 1, np.inf)
    sent = source(made, PACKETS)
    graph.connect(air.source_of(sent), relay, downlink)
    heard, spoken = air.outputs_of(downlink, graph)[0], forward(sent, made)
    first, second = (np.vdot(spoken[half], heard[half]) / np.vdot(spoken[half], spoken[half])
                     for _, half in halves(made))
    assert first != pytest.approx(second, rel=0.1)
    assert "stays the same" not in "".join(capfd.readouterr())


def test_a_noisy_relay_stays_within_full_scale_and_warns_of_another_carrier(capfd):
    made = code.relay(beta1=0.4, beta2=0.8)
    sent = source(made, PACKETS * 2)
    heard = sent + noise_at(np.random.default_rng(6), sent, 5)
    assert 0.79 < abs(forward(heard, made)).max() <= air.PEAK
    assert "reference" not in "".join(capfd.readouterr())
    forward(air.detune(heard[None], 2e3)[0], made)
    assert "".join(capfd.readouterr()).count("give both radios one reference clock") == 1


@pytest.mark.parametrize("make, words", [
    (lambda: uwbstc.sdr_relay(code.unitary(), WAVEFORM), "unitary, but must be relay"),
    (lambda: uwbstc.sdr_relay(code.relay(2), WAVEFORM, 2), "index is 2"),
    (lambda: uwbstc.sdr_relay(code.relay(), WAVEFORM, 0, "soapy"), "burst_tags"),
    (lambda: uwbstc.sdr_relay(code.relay(), WAVEFORM, advance=600), "advance is 600"),
    (lambda: uwbstc.sdr_transmitter(code.relay(pilots=4)), "needs pilots = 0"),
    (lambda: uwbstc.sdr_transmitter(code.relay(), turnaround=0.0105), "turnaround is 10.5 ms"),
    (lambda: uwbstc.sdr_transmitter(code.relay(), turnaround=float("nan")), "turnaround is nan"),
    (lambda: uwbstc.sdr_receiver(code.relay(), receiver="pair"), "auto or ml"),
    (lambda: uwbstc.packet_sync(uwbstc.packet_format(code.relay(), WAVEFORM)), "relay_combiner"),
    (lambda: uwbstc.relay_combiner(uwbstc.packet_format(code.unitary(), WAVEFORM)), "be relay")])
def test_impossible_settings_are_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()


def usrp(name, more=""):
    return f"uhd:type=soapy,driver=uwbstc_sim,air={name}{more}"


@pytest.mark.parametrize("relays", [1, 2])
def test_a_file_crosses_usrps_where_the_direct_path_fades_out(tmp_path, relays):
    def command(*words):
        return run_isolated("uwbstc", *words, "--code", "relay", "--relays", relays, "--json",
                            folder=tmp_path)

    content = air.payloads(1, 1500)[0]
    (tmp_path / "file").write_bytes(content)
    assert command("send", "file", "--to", usrp("source"), "--turnaround", "5ms").returncode == 0
    direct = np.fromfile(tmp_path / "source", np.complex64)
    direct *= np.repeat([1, 0.001, 1], len(direct) // 3).astype(np.float32)
    helped = direct.copy()
    for index in range(relays):
        done = command("relay", "--radio", usrp(index, ",hears=source,shares_clock=1"), "--index",
                       index, "--packets", 3)
        assert done.returncode == 0 and json.loads(done.stdout)["packets"] == 3, done.stderr
        assert (tmp_path / f"{index}.log").read_text().splitlines() == ["timed burst"] * 3
        forwarded = np.fromfile(tmp_path / str(index), np.complex64)
        helped[:len(forwarded)] += 1j ** (index + 1) * forwarded

    direct.tofile(tmp_path / "alone")
    alone = command("receive", "--from", usrp("alone"), "--out", "copy", "--timeout", 2)
    assert alone.returncode == 1 and not json.loads(alone.stdout)["complete"]
    helped.tofile(tmp_path / "helped")
    assert command("receive", "--from", usrp("helped"), "--out", "copy").returncode == 0
    assert (tmp_path / "copy").read_bytes() == content


@pytest.mark.parametrize("words, status, complaint", [
    (["--radio", "soapy:driver=uwbstc_sim,air=air"], 2, "must be uhd:ARGS"),
    (["--radio", usrp("air"), "--code", "stomp"], 2, "must be relay"),
    (["--radio", usrp("air"), "--timeout", "0.5"], 1, "no packet was forwarded: none was heard")])
def test_the_command_says_why_it_cannot_relay(tmp_path, words, status, complaint):
    result = run_isolated("uwbstc", "relay", *words, folder=tmp_path)
    assert result.returncode == status and complaint in result.stderr


def test_stomp_learns_its_channel_from_the_data_too():
    """From its one training codeword alone, every packet would be damaged."""
    made, packets = code.stomp(antennas=4), air.payloads(4, 100)
    sent = air.transmit(packets, made, WAVEFORM, "convolutional").sum(axis=0)
    snr_db = 8 - uwbstc.packet_format(made, WAVEFORM).ebn0_db(0)
    pdus, _ = air.receive([sent + noise_at(np.random.default_rng(7), sent, snr_db)], made)
    assert air.contents(pdus) == packets


def test_four_channels_of_a_usrp_send_stomp_with_time_hopping(tmp_path):
    options = "--code stomp --tx 4 --frames 2 --hops 3 --hop-seed 9".split()
    (tmp_path / "file").write_bytes(b"four antennas")
    sent = run_isolated("uwbstc", "send", "file", "--to", usrp("air", ",channels=4"), *options,
                        folder=tmp_path)
    assert sent.returncode == 0, sent.stderr
    assert (tmp_path / "air.log").read_text().splitlines() == ["timed burst"]
    receive = ("uwbstc", "receive", "--from", usrp("air"), "--out", "copy")
    assert run_isolated(*receive, *options, folder=tmp_path).returncode == 0
    assert (tmp_path / "copy").read_bytes() == b"four antennas"
    other = run_isolated(*receive, *options[:-2], "--timeout", 2, folder=tmp_path)
    assert "another code" in other.stderr and "--frames 2 --hops 3" in other.stderr
