# SPDX-License-Identifier: GPL-3.0-or-later
"""What `uwbstc receive` says when the file does not arrive."""

import re
from pathlib import Path

import air
import numpy as np
import pytest

CODE = "--code differential-ppm"


@pytest.fixture
def packets(cli):
    """The samples of a file, as [packet][time]."""
    Path("file").write_bytes(air.payloads(1, 300)[0])
    assert cli(f"send file --to sent.sigmf-meta --packet-size 100 {CODE}").status == 0
    return np.fromfile("sent.sigmf-data", np.complex64).reshape(3, -1)


def complaint(cli, samples, snr_db=30.0, clip=np.inf):
    samples = np.ravel(samples)
    noise = air.noise(np.random.default_rng(1), samples.shape, air.PEAK**2 / 10 ** (snr_db / 10))
    np.clip((samples + noise).astype(np.complex64).view(np.float32), -clip, clip).tofile("air.cf32")
    outcome = cli(f"receive --from air.cf32 --sample-rate 4M --out copy {CODE}")
    assert outcome.status == 1
    return outcome.err.splitlines()[-1]


def number(pattern, text):
    return float(re.search(pattern.replace("#", r"([-+\d.]+)"), text)[1])


def test_a_missing_part_comes_with_the_snr_and_no_false_cause(cli, packets):
    text = complaint(cli, packets[[0, 2]], snr_db=20)
    assert number("SNR of # dB", text) == pytest.approx(20, abs=1)
    assert not re.search("ends early|clipping|tone|carrier", text)


def test_noise_alone_has_a_level(cli):
    text = complaint(cli, np.zeros(200_000), snr_db=28)
    assert number("level of # dBFS", text) == pytest.approx(-30, abs=1)
    assert "holds no packet" in text and not re.search("SNR|ends early", text)


def test_silence_is_named(cli):
    assert "only zeros" in complaint(cli, np.zeros(200_000), snr_db=np.inf)


@pytest.mark.parametrize("share, within", [
    (0.003, False), (0.1, True), (0.5, True), (2 / 3, False)])
def test_a_recording_that_ends_early(cli, packets, share, within):
    kept = round(share * packets.size)
    text = complaint(cli, packets.ravel()[:kept])
    assert number("ends early, after # [mµ]s", text) in (
        pytest.approx(kept / 4e3, rel=0.01), pytest.approx(kept / 4, rel=0.01))
    assert ("within a packet" in text) == within


def test_a_sender_that_stopped_is_not_a_recording_that_ended(cli, packets):
    assert "ends early" not in complaint(cli, [packets[0], 0 * packets[0], 0 * packets[0]])


def test_clipping_is_named_but_large_floats_are_not(cli, packets):
    assert "clipping in" in complaint(cli, 5 * packets[[0, 2]], clip=1)
    assert "clipping" not in complaint(cli, 5 * packets[[0, 2]])


def test_a_tone_is_named(cli, packets):
    tone = air.detune(np.full((1, 2 * packets.shape[1]), 0.1, np.complex64), -700e3)
    text = complaint(cli, packets[[0, 2]].ravel() + tone)
    assert "a tone of -20 dBFS at -700 kHz" in text


def test_a_far_carrier_is_named(cli, packets):
    text = complaint(cli, air.detune(packets[[0, 2]].reshape(1, -1), 950e3))
    assert "a carrier offset of +950 kHz" in text
