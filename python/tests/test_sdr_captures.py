# SPDX-License-Identifier: GPL-3.0-or-later
"""`uwbstc receive` on what other programs record: other rates, raw files, foreign SigMF."""

import json
from pathlib import Path

import air
import numpy as np
import pytest
from scipy import signal

CONTENT = air.payloads(1, 300)[0]


@pytest.fixture
def heard(cli):
    """What two antennas hear of a file, as [time][channel] with peaks below full scale."""
    Path("file").write_bytes(CONTENT)
    assert cli("send file --to sent.sigmf-meta").status == 0
    sent = np.fromfile("sent.sigmf-data", np.complex64).reshape(-1, 2).T
    samples = air.impair(sent, seed=3, ppm=0).T
    return np.ascontiguousarray(0.9 * samples / abs(samples).max())


def describe(captures=(), **fields):
    fields = {"datatype": "cf32_le", "num_channels": 2, "version": "1.2.0", **fields}
    Path("air.sigmf-meta").write_text(json.dumps({
        "global": {f"core:{key}": value for key, value in fields.items()}, "captures": captures}))


def arrives(cli, words):
    report = cli(f"receive --json --out copy --from {words}").json
    assert Path("copy").read_bytes() == CONTENT
    return report


@pytest.mark.parametrize("up, down", [(128, 125), (6, 5), (9, 10), (7, 2)])
def test_a_recording_at_another_rate_is_resampled(cli, heard, up, down):
    heard.tofile("air.sigmf-data")
    describe(sample_rate=4e6)
    direct = arrives(cli, "air.sigmf-meta")
    signal.resample_poly(heard, up, down).astype(np.complex64).tofile("air.sigmf-data")
    describe(sample_rate=4e6 * up / down)
    report = arrives(cli, "air.sigmf-meta --sample-rate 4M")
    assert report["frequency_offset"] == pytest.approx(120e3, abs=100)
    assert report["snr_db"] > direct["snr_db"] - 0.5


@pytest.mark.parametrize("name, kind, scale, zero", [
    ("air.cf32", "<f4", 1, 0), ("AIR.CS16", "<i2", 32767, 0), ("air.cs8", "i1", 127, 0),
    ("air.cu8", "u1", 127, 127.5)])
def test_a_raw_capture_needs_its_rate(cli, heard, name, kind, scale, zero):
    parts = heard[:, 0].copy().view(np.float32) * scale + zero
    (parts if scale == 1 else parts.round()).astype(kind).tofile(name)
    refusal = cli(f"receive --out copy --from {name}")
    assert refusal.status == 2 and "--sample-rate" in refusal.err
    assert arrives(cli, f"{name} --sample-rate 2M")["frequency_offset"] == \
        pytest.approx(60e3, abs=100)


def test_a_raw_capture_of_two_channels_at_another_rate(cli, heard):
    signal.resample_poly(heard, 6, 5).astype(np.complex64).tofile("air.cf32")
    arrives(cli, "air.cf32 --rx 2 --sample-rate 2M --capture-rate 2.4M")
    assert cli("receive --from air.cf32 --sample-rate 2M --out air.cf32").status == 2


def test_metadata_without_a_rate_takes_the_option(cli, heard):
    heard.tofile("air.sigmf-data")
    describe()
    assert "--sample-rate" in cli("receive --out copy --from air.sigmf-meta").err
    arrives(cli, "air.sigmf-meta --sample-rate 4M")


@pytest.mark.parametrize("header", [0, 16, 45])
def test_a_dataset_with_a_name_a_header_and_a_trailer_of_its_own(cli, heard, header):
    Path("take 2.dat").write_bytes(b"h" * header + heard.tobytes() + b"end")
    describe([{"core:sample_start": 0, "core:header_bytes": header}], sample_rate=4e6,
             dataset="take 2.dat", trailing_bytes=3)
    arrives(cli, "air.sigmf-meta")
    refusal = cli("receive --from air.sigmf-meta --out", "take 2.dat")
    assert refusal.status == 2 and "would overwrite" in refusal.err
