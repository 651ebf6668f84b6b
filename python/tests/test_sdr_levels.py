# SPDX-License-Identifier: GPL-3.0-or-later
"""The SDR receiver at any scale of the samples, and with samples that are wild or no numbers."""

import functools

import air
import numpy as np
import pytest
import rough_air

PACKETS = air.payloads(4, 60)
SCALES = [1e-30, 1e-21, 1e-10, 2.0**23, 2.0**31, 1e19, 1e30]


@functools.cache
def sent(fec: str = "none") -> np.ndarray:
    return air.transmit(PACKETS, fec=fec)


def heard(seed: int, fec: str = "none", tone: float = 0.0) -> np.ndarray:
    """With noise and DC. Each packet is in its own quarter."""
    samples = air.detune(np.array([[1, 1j], [0.6 - 0.8j, -1]]) @ sent(fec), 70e3) + 0.3
    samples += tone * np.exp(0.9j * np.arange(samples.shape[1]))
    return samples + air.noise(np.random.default_rng(seed), samples.shape, 0.01)


def stepped(samples: np.ndarray, scales: list[float]) -> np.ndarray:
    return samples * np.repeat(scales, samples.shape[1] // len(scales))


@pytest.mark.parametrize("scale", SCALES)
def test_packets_without_noise_arrive_at_any_scale(scale: float) -> None:
    assert air.contents(air.receive(sent() * scale)[0]) == PACKETS


@pytest.mark.parametrize("scale", SCALES)
def test_the_scale_changes_no_decision_on_a_weak_link(scale: float) -> None:
    scene = rough_air.Scene(sent(), seed=1, snr_db=2)
    samples = rough_air.tone_inside(scene, 6).astype(np.complex64)
    usual, counts = air.receive(samples, keep_damaged=True)
    assert len(usual) == len(PACKETS) and counts["crc_errors"] > 0
    # A power of two rounds no sample.
    scaled, _ = air.receive(samples * 2.0 ** round(np.log2(scale)), keep_damaged=True)
    assert air.contents(scaled) == air.contents(usual)


@pytest.mark.parametrize("scale", SCALES)
def test_observations_give_the_true_level(scale: float) -> None:
    samples = heard(2, tone=2) * scale
    graph, receiver, _ = air.receiving_graph([air.source_of(row.astype(np.complex64))
                                              for row in samples])
    graph.run()
    seen = receiver.observations()
    assert seen["level_db"] == pytest.approx(10 * np.log10(np.mean(abs(samples) ** 2)), abs=0.2)
    assert 0.7 < seen["peak"] / abs(samples.real).max() < 1.1
    [(hertz, level_db)] = seen["tones"]
    assert hertz == pytest.approx(0.9 / (2 * np.pi) * air.RATE, abs=20)
    assert level_db == pytest.approx(20 * np.log10(2 * scale), abs=0.2)


@pytest.mark.parametrize("fec", ["none", "convolutional"])
@pytest.mark.parametrize("scales", [
    [1e30, 1e-30, 1e30, 1e-30], [1e-30, 1, 1e30, 1], [1e5, 1e-5, 1e-12, 1e12]], ids=str)
def test_the_scale_may_step_between_packets(scales: list[float], fec: str) -> None:
    samples = stepped(heard(3, fec), scales)
    whole = air.receive(samples)
    assert air.contents(whole[0]) == PACKETS and sum(whole[1].values()) == len(PACKETS)
    assert air.receive(samples, most_items=997) == whole


@pytest.mark.parametrize("seed", range(3))
def test_a_tone_is_still_cancelled_after_a_step(seed: int) -> None:
    samples = stepped(heard(seed, tone=2), [1e30, 1e-30, 1, 1e20])
    samples = np.pad(samples, ((0, 0), (170 * seed, 0)))
    assert air.contents(air.receive(samples)[0]) == PACKETS


@pytest.mark.parametrize("tone", [0, 2])
@pytest.mark.parametrize("scale, wild", [
    (1, np.nan), (1, -np.inf), (1, 3e38), (1, 1e30), (1, 9e5), (1, 300j), (1e-30, 1), (1e25, 1e30)])
def test_lone_wild_samples_cost_no_packet(scale: float, wild: complex, tone: float) -> None:
    samples = heard(4, tone=tone) * scale
    # Some twenty in each packet: they meet beacons, headers, pilots and data.
    samples[0, 3500::1409] = wild
    whole = air.receive(samples)
    assert air.contents(whole[0]) == PACKETS
    assert air.receive(samples, most_items=997) == whole


@pytest.mark.parametrize("scale, level", [(1e-30, 1e30), (1, 1e15), (1e30, np.nan)])
def test_a_jammer_costs_only_the_packet_that_it_covers(scale: float, level: float) -> None:
    samples = heard(5) * scale
    length = samples.shape[1] // len(PACKETS)
    samples[:, length + 5000:2 * length] = level * air.noise(
        np.random.default_rng(5), (2, length - 5000), 1.0).astype(complex)
    assert air.contents(air.receive(samples)[0]) == [PACKETS[0], *PACKETS[2:]]
