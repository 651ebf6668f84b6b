# SPDX-License-Identifier: GPL-3.0-or-later
"""The SDR receiver's status port, against what NumPy did to the samples."""

from typing import Any

import air
import numpy as np
import pmt
import pytest
from gnuradio import blocks, uwbstc
from scipy import ndimage, signal

code = uwbstc.code
PULSE = air.PEAK / 0.82 * np.array([0.4, 0.82, 0.4])
COUNTS = ("packets", "crc_errors", "broken_off", "bad_headers", "foreign_packets")


def messages(samples: np.ndarray, made: Any = None, waveform: Any = None,
             most_items: int = 1 << 20) -> list[Any]:
    sources = [air.source_of(row.astype(np.complex64)) for row in samples]
    for source in sources:
        source.set_max_noutput_items(most_items)
    graph, receiver, _ = air.receiving_graph(sources, made, waveform)
    store = blocks.message_debug()
    graph.msg_connect(receiver, "status", store, "store")
    graph.run()
    found = [store.get_message(index) for index in range(store.num_messages())]
    assert {key: pmt.to_python(found[-1])[key] for key in COUNTS} == receiver.statistics()
    return found


def statuses(*arguments: Any) -> list[dict[str, Any]]:
    return [pmt.to_python(message) for message in messages(*arguments)]


def bit_energy(made: Any, waveform: Any) -> float:
    """From what one more burst adds to a packet, less its pilot of 24 full-scale pulses."""
    form = uwbstc.packet_format(made, waveform)
    sizes = np.flatnonzero(np.diff([form.packet_samples(size) for size in range(4000)])) + 1
    short, long = (air.transmit(air.payloads(1, size), made, waveform) for size in sizes[[0, 5]])
    burst = (np.sum(abs(long) ** 2) - np.sum(abs(short) ** 2)) / 5 - 24 * np.sum(PULSE ** 2)
    codewords = form.burst() + made.training_codewords()
    return float(burst / codewords / made.symbols_per_codeword() / np.log2(made.alphabet()))


@pytest.mark.parametrize("make, rx, slot, ebn0_db, has_errors", [
    (code.unitary, 2, 12, 3, True), (code.unitary, 1, 12, 6, True),
    (code.unitary, 2, 48, 4, True), (code.differential_ppm, 1, 12, 6, True),
    (code.real_golden, 2, 12, 3, True), (code.unitary, 2, 12, 35, False),
    (code.differential_ppm, 2, 12, 25, False)])
def test_ebn0_is_within_0_7_db_of_the_truth(make: Any, rx: int, slot: int, ebn0_db: float,
                                            has_errors: bool) -> None:
    waveform = uwbstc.sdr_waveform(air.RATE, slot)
    sent = air.transmit(air.payloads(1, 100), make(), waveform)
    density = bit_energy(make(), waveform) / 10 ** (ebn0_db / 10)
    parts = []
    for seed in range(30):
        random = np.random.default_rng(seed)
        taps = air.random_paths(random, rx, len(sent))
        arrived = np.sum(abs(signal.convolve(taps, [[PULSE]])) ** 2, axis=2).mean()
        samples = air.propagate(sent, taps * np.sqrt(np.sum(PULSE ** 2) / arrived))
        parts.append(air.detune(samples, random.uniform(-120e3, 120e3))
                     + air.noise(random, samples.shape, density))
    found = [each for each in statuses(np.hstack(parts), make(), waveform) if each["locked"]]
    assert len(found) >= 27 and (found[-1]["crc_errors"] > 0) == has_errors
    assert [each["ebn0_db"] for each in found] == pytest.approx([ebn0_db] * len(found), abs=0.7)


@pytest.mark.parametrize("snr_db, size, tolerance", [(30, 100, 2), (8, 533, 2)])
@pytest.mark.parametrize("ppm", [-50, -7, 0, 20, 50])
def test_the_clock_offset_is_that_of_the_sender(ppm: float, snr_db: float, size: int,
                                                tolerance: float) -> None:
    fine = signal.resample_poly(air.transmit(air.payloads(3, size)).real, 4, 1, axis=1)
    times = np.arange(0, fine.shape[1], 4 * (1 + 1e-6 * ppm))
    sent = np.array([ndimage.map_coordinates(row, [times]) for row in fine])
    found = statuses(air.impair(sent, seed=100 + ppm, ppm=0, snr_db=snr_db))
    assert [each["clock_offset"] for each in found] == pytest.approx([ppm] * 3, abs=tolerance)


@pytest.mark.parametrize("scale", [1e-25, 1, 1e25])
@pytest.mark.parametrize("make, rx", [(code.unitary, 2), (code.unitary, 1),
                                      (code.differential_ppm, 2)])
def test_the_responses_are_the_pulse_through_each_path(make: Any, rx: int, scale: float) -> None:
    sent, random = air.transmit([b"paths"], make()), np.random.default_rng(1)
    taps = air.noise(random, (rx, len(sent), 3), 1.0)
    samples = air.detune(air.propagate(sent, taps), 100e3)
    samples[-1] = np.roll(samples[-1], 3) * np.exp(6j * np.pi * 100e3 / air.RATE)
    [status] = statuses(scale * (samples + air.noise(random, samples.shape, 1e-3)).astype(complex),
                        make())
    found = np.array(status["responses"], complex).reshape(rx, len(sent), 12) / scale
    true = np.pad(signal.convolve(taps, [[PULSE]]), ((0, 0), (0, 0), (0, 7)))
    for antenna, row in enumerate(found):
        true[antenna] = max((np.roll(true[antenna], shift, axis=1) for shift in range(12)),
                            key=lambda placed: abs(np.vdot(placed, row)))
    true *= np.exp(1j * np.angle(np.vdot(true, found)))
    assert np.linalg.norm(found - true) < 0.03 * np.linalg.norm(true)


@pytest.mark.parametrize("make", [code.unitary, code.differential_ppm, lambda: code.stomp(2, 3)])
def test_each_antenna_pair_has_its_own_snr(make: Any) -> None:
    sent, random = air.transmit(air.payloads(10, 10), make()), np.random.default_rng(3)
    true_db = np.array([[20.0, 5, 12], [-3, 14, 0]])[:, :len(sent)]
    samples = air.detune(air.propagate(sent, 10 ** (true_db[..., None] / 20) + 0j), 50e3)
    found = statuses(samples + air.noise(random, samples.shape, air.PEAK ** 2), make())
    measured = np.mean([each["pair_snr_db"] for each in found], axis=0)
    assert measured == pytest.approx(true_db.ravel(), abs=0.5)


@pytest.mark.parametrize("make", [code.unitary, code.relay])
def test_the_llrs_have_the_signs_of_the_bits_that_were_sent(make: Any) -> None:
    form = uwbstc.packet_format(make(), uwbstc.sdr_waveform())
    [status] = statuses(air.impair(air.transmit([b"bits"], make()), seed=1), make())
    bits = np.array(form.symbols(b"bits", 0))[:, None] >> np.arange(form.soft_bits())[::-1] & 1
    assert list(np.sign(status["llrs"])) == list(2 * bits.ravel() - 1)


def test_packets_that_were_never_heard_are_counted_apart_from_damaged_ones() -> None:
    packets = air.transmit(air.payloads(8, 10)).reshape(2, 8, -1)
    packets[:, [0, 2, 3, 6]] = 0
    packets[:, 5, 3500:4000] *= -1
    samples = np.tile(packets.reshape(2, -1), 2)
    found = statuses(samples + air.noise(np.random.default_rng(2), samples.shape, 1e-3))
    assert [(each["sequence"], each["lost_packets"]) for each in found[:5]] == [
        (1, 0), (4, 2), (-1, 2), (7, 3), (1, 4)]


def eventful_stream() -> tuple[np.ndarray, int]:
    """A packet of each fate, with 0.25 s of noise before the last."""
    packet = air.transmit(air.payloads(1, 100))
    bad_header, bad_data = packet.copy(), packet.copy()
    bad_header[:, 3500:4000] *= -1
    bad_data[:, 6000:8000] = 0
    samples = np.hstack([packet, bad_header, bad_data, packet * (np.arange(packet.shape[1]) < 9000),
                         air.transmit([b"other"], code.unitary(3)), np.zeros((2, 1_000_000)),
                         packet])
    return samples + air.noise(np.random.default_rng(2), samples.shape, 1e-3), packet.shape[1]


def test_every_packet_and_every_silence_is_reported_in_order() -> None:
    samples, length = eventful_stream()
    found = statuses(samples)
    counts = np.array([[0] * 5] + [[each[key] for key in COUNTS] for each in found])
    assert [[COUNTS[index] for index in np.flatnonzero(row)] for row in np.diff(counts, axis=0)] \
        == [["packets"], ["bad_headers"], ["crc_errors"], ["broken_off"], ["foreign_packets"],
            [], [], ["packets"]]
    assert [each["locked"] for each in found] == [True, False, True, True] + [False] * 3 + [True]
    starts = [each["sample"] for each in found]
    assert starts[:5] == pytest.approx(512 + length * np.arange(5), abs=12)
    assert np.diff(starts[4:7]) == pytest.approx([0.1 * air.RATE] * 2, rel=0.01)
    for each in found:
        assert np.isnan(each["ebn0_db"]) != each["locked"]
        assert len(each["responses"]) == 4 * each["locked"]
    assert np.isnan([found[5][key] for key in ("snr_db", "frequency_offset", "clock_offset")]).all()


def test_the_types_are_fixed_and_nothing_depends_on_how_the_stream_is_cut() -> None:
    samples, _ = eventful_stream()
    whole = messages(samples)
    assert [*map(pmt.serialize_str, messages(samples, most_items=997))] == \
        [*map(pmt.serialize_str, whole)]
    types = {"locked": pmt.is_bool, "responses": pmt.is_vector,
             "pair_snr_db": pmt.is_f32vector, "llrs": pmt.is_f32vector, "sequence": pmt.is_integer,
             **dict.fromkeys(("sample", "lost_packets", *COUNTS), pmt.is_uint64),
             **dict.fromkeys(("ebn0_db", "clock_offset", "snr_db", "frequency_offset"),
                             pmt.is_real)}
    for message in whole:
        assert set(pmt.to_python(message)) == set(types)
        assert all(holds(pmt.dict_ref(message, pmt.intern(key), pmt.PMT_NIL))
                   for key, holds in types.items())


def test_the_counts_go_on_after_a_restart_within_a_packet() -> None:
    packet = air.transmit(air.payloads(1, 100))[:1]
    source = blocks.vector_source_c(np.hstack([packet, packet[:, :15000]])[0].tolist())
    graph, receiver, _ = air.receiving_graph([source])
    store = blocks.message_debug()
    graph.msg_connect(receiver, "status", store, "store")
    for _ in range(2):
        source.rewind()
        graph.run()
    found = [pmt.to_python(store.get_message(index)) for index in range(store.num_messages())]
    assert [each["packets"] + each["crc_errors"] for each in found] == [1, 2]
    assert found[0]["sample"] == found[1]["sample"]
