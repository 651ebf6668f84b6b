# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets through rough air, and what the receiver says of it."""

import functools

import air
import numpy as np
import pytest
import rough_air
from gnuradio import uwbstc
from rough_air import Scene

PACKETS = air.payloads(2, 150)


@functools.cache
def sent(family="unitary", fec="convolutional"):
    return air.transmit(PACKETS, getattr(uwbstc.code, family)(), fec=fec)


def observed(samples):
    sources = [air.source_of(row.astype(np.complex64)) for row in samples]
    graph, receiver, _ = air.receiving_graph(sources)
    graph.run()
    return receiver.observations()


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("family", ["unitary", "real_golden"])
@pytest.mark.parametrize("kind, level", [
    ("noise_bursts", 0), ("tone_inside", -6), ("tone_inside", 20), ("tone_outside", 20),
    ("gain_steps", 10), ("phase_noise", 300), ("split_carriers", 250), ("doppler", 50),
    ("oscillator_leak", -20), ("far_carrier", 950e3)])
def test_coded_packets_survive(kind, level, family, seed):
    samples = getattr(rough_air, kind)(Scene(sent(family), seed), level)
    assert air.contents(air.receive(samples, getattr(uwbstc.code, family)())[0]) == PACKETS


@pytest.mark.parametrize("offset", [0, 200, 1157, 7e3, 60e3])
def test_an_oscillator_leak_causes_no_symbol_error(offset):
    scene = Scene(sent("real_golden", "none"), seed=3)
    scene.sent += 0.2
    scene.offset = offset
    assert air.contents(air.receive(scene.heard() + 0.5j, uwbstc.code.real_golden())[0]) == PACKETS


@pytest.mark.parametrize("paths", [[1, 1j], [1, -1], [1, 1], [0, 1]])
def test_phase_noise_is_followed_however_the_antennas_add_up(paths):
    scene = Scene(sent(fec="none"), seed=4, rx=1)
    scene.paths = np.array([paths], np.complex64)
    assert air.contents(air.receive(rough_air.phase_noise(scene, 300))[0]) == PACKETS


def test_a_burst_of_noise_anywhere_in_the_opening():
    packet = air.transmit([b"short"], fec="convolutional")
    starts = range(0, 10000, 400)
    scene = Scene(np.tile(packet, len(starts)), seed=5)
    samples, first = scene.heard(), np.argmax(scene.sent[0] != 0) - 512
    for index, start in enumerate(starts):
        at = first + index * packet.shape[1] + start
        samples[:, at:at + 1200] += scene.interferer(air.noise(scene.random, (1200,), 1.0))
    assert air.contents(air.receive(samples)[0]) == [b"short"] * len(starts)


@pytest.mark.parametrize("noise_power", [0, 1000])
def test_a_coded_packet_outlives_a_gap_over_a_pilot(noise_power):
    samples = Scene(sent(), seed=6).heard()
    samples[:, 40000:47000] = air.noise(np.random.default_rng(6), (2, 7000), noise_power)
    assert air.contents(air.receive(samples)[0]) == PACKETS


def test_the_packet_after_one_that_stops_short_is_found():
    length = sent().shape[1] // 2
    pdus, statistics = air.receive(Scene(np.delete(sent(), slice(30000, length), 1), 7).heard())
    assert air.contents(pdus) == PACKETS[1:] and statistics["broken_off"] == 1


def test_tones_are_named_and_cancelled_however_the_stream_is_cut():
    scene = Scene(sent(), seed=8)
    samples = scene.heard() + rough_air.tone(scene, -3, -345678) + rough_air.tone(scene, 12, 1.2e6)
    np.testing.assert_allclose(observed(samples)["tones"], [(1.2e6, 12), (-345678, -3)],
                               rtol=2e-5, atol=0.2)
    whole = air.receive(samples)
    assert air.contents(whole[0]) == PACKETS and air.receive(samples, most_items=997) == whole


def test_a_tone_that_comes_drifts_and_goes():
    scene = Scene(sent(), seed=9)
    time = np.arange(scene.count) / air.RATE
    tone = np.exp(2j * np.pi * (300e3 + 5e3 * time) * time) * (time > 0.008) * (time < 0.035)
    samples = scene.heard() + scene.interferer(tone)
    assert air.contents(air.receive(samples)[0]) == PACKETS
    assert observed(samples)["tones"] == []


@pytest.mark.parametrize("make", [uwbstc.code.unitary, uwbstc.code.stomp,
                                  lambda: uwbstc.code.differential_ppm(2)])
def test_the_lines_of_our_own_pulses_are_no_tones(make):
    samples = Scene(air.transmit(PACKETS, make()), seed=10, snr_db=40).heard()
    assert observed(samples)["tones"] == []


def test_level_and_clipping_of_noise_follow_the_normal_distribution():
    parts = np.random.default_rng(11).normal(0, 0.5, (2, 400_000, 2))
    seen = observed(parts @ [1, 1j])
    assert seen["level_db"] == pytest.approx(-3.01, abs=0.2)
    assert seen["clipped"] == pytest.approx(0.05, abs=0.007)  # beyond 1.96 sigma
    assert observed(np.clip(parts, -1, 1) @ [1, 1j])["peak"] == 1


def test_silence_leaves_all_unknown():
    assert observed(np.zeros((1, 9000))) == {
        "level_db": None, "peak": 0, "clipped": 0, "tones": [], "snr_db": None,
        "frequency_offset": None, "linewidth": None, "in_packet": False}


def test_a_preamble_is_measured_even_if_its_header_is_lost():
    scene = Scene(sent()[:, :20000] * (np.arange(20000) < 3000), seed=12)
    seen = observed(scene.heard())
    assert seen["snr_db"] == pytest.approx(20, abs=0.7)
    assert seen["frequency_offset"] == pytest.approx(scene.offset, abs=100)


@pytest.mark.parametrize("hertz", [0, 300])
def test_the_linewidth_is_that_of_the_phase_noise(hertz):
    widths = [observed(rough_air.phase_noise(Scene(sent()[:, :11000], seed), hertz))["linewidth"]
              for seed in range(8)]
    assert np.mean(widths) == pytest.approx(hertz, rel=0.3, abs=2)


@pytest.mark.parametrize("end, in_packet", [(6000, True), (50000, True), (None, False)])
def test_a_stream_that_stops_inside_a_packet(end, in_packet):
    assert observed(sent()[:, :end])["in_packet"] == in_packet
