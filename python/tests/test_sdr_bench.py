# SPDX-License-Identifier: GPL-3.0-or-later
"""`send --channel`, and what `receive` and `spectrum --sdr` show of the signal."""

import json
from pathlib import Path

import air
import numpy as np
import pytest
from gnuradio import uwbstc
from isolated import run_isolated
from scipy import signal

PULSE = np.array(uwbstc.sdr_waveform().pulse())


def recorded(name="air"):
    meta = json.loads(Path(f"{name}.sigmf-meta").read_text())["global"]
    return np.fromfile(f"{name}.sigmf-data", np.complex64).reshape(
        -1, meta["core:num_channels"]).T, meta


def test_a_file_arrives_through_the_emulator_whose_recording_says_so(cli):
    Path("note").write_bytes(bytes(range(200)))
    sent = cli("send note --packet-size 50 --channel cm3 --rx 2 --doppler 20 --snr 30 --json "
               "--to air.sigmf-meta").json
    samples, meta = recorded()
    assert samples.shape == (2, sent["samples"]) and abs(samples).max() < 0.8
    assert f"cm3, stretched {sent['channel']['stretch']:g} times" in meta["core:description"]
    assert cli("receive --from air.sigmf-meta --out copy").status == 0
    assert Path("copy").read_bytes() == bytes(range(200))


@pytest.mark.parametrize("radio", ["uhd:type=soapy,driver=uwbstc_sim,air=air",
                                   "soapy:driver=uwbstc_sim,air=air"])
def test_one_channel_of_a_radio_sends_two_antennas_that_fade_by_the_packet(radio, tmp_path):
    def run(words):
        done = run_isolated("uwbstc", *words.split(), radio, "--test", "--json", "--packets", "6",
                            folder=tmp_path)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)
    assert run("send --packet-size 16 --channel cm2 --to")["channels"] == 1
    assert run("receive --timeout 0 --save-responses seen.npz --from")["packets"] == 6
    saved = np.load(tmp_path / "seen.npz")
    assert np.std(10 * np.log10(np.sum(abs(saved["h"]) ** 2, axis=-1))) > 1
    assert saved["fc"] == 2.45e9


@pytest.mark.parametrize("words, complaint", [
    ("send --test --to a.sigmf-meta --ebn0 3", "--ebn0 applies only with --channel"),
    ("send --test --to a.sigmf-meta --channel flat --stretch 3", "has no echoes"),
    ("send --test --to a.sigmf-meta --channel cm1 --snr 3 --ebn0 3", "not both"),
    ("send --test --to a.sigmf-meta --channel nowhere", "expected one of"),
    ("send --test --to a.sigmf-meta --turnaround 5ms", "applies only to a relay code"),
    ("send --test --to a.sigmf-meta --code relay --channel cm1", "share one path"),
    ("send a --wideband --to a.npy --channel cm1", "--channel applies only without --wideband"),
    ("receive --from a.cf32 --out a --per-run", "--per-run applies only to --test"),
    ("receive --from a.cf32 --save-responses a.txt", ".npz or .mat"),
    ("spectrum --sdr --mask etsi", "--mask applies only without --sdr"),
    ("spectrum --fec none", "--fec applies only with --sdr")])
def test_options_without_effect_are_refused(cli, words, complaint):
    outcome = cli(words)
    assert outcome.status == 2 and complaint in outcome.err
    assert not list(Path().iterdir())


def test_echoes_that_outlast_the_slot_get_a_note(cli):
    words = "send --test --packets 1 --packet-size 16 --to a.sigmf-meta --channel cm2 --stretch"
    assert "outlast" in cli(words, 200).err and not cli(words, 40).err


@pytest.fixture
def loose_cable(cli):
    """The taps [rx][tx][delay] of a capture, in which the second sender barely reaches RX1."""
    Path("note").write_bytes(bytes(100))
    cli("send note --repeat 4 --to air.sigmf-meta")
    taps = np.array([[[0.5, 0, 0.2j], [0.02, 0, 0]], [[0, -0.3, 0], [0.4j, 0.1, 0]]])
    heard = air.propagate(recorded()[0], taps)
    heard += air.noise(np.random.default_rng(0), heard.shape, 0.64e-4)
    heard.T.astype(np.complex64).tofile("air.sigmf-data")
    return taps


def test_each_antenna_pair_has_its_snr(cli, loose_cable):
    energies = np.sum(abs(signal.convolve(loose_cable, [[PULSE]])) ** 2, axis=-1)
    outcome = cli("receive --from air.sigmf-meta --out copy --json")
    assert np.allclose(outcome.json["pair_snr_db"], 40 + 10 * np.log10(energies), atol=0.6)
    assert f"TX1 to RX0 {outcome.json['pair_snr_db'][0][1]:.1f} dB" in outcome.err


@pytest.mark.parametrize("out", ["", "--out copy"])
def test_saved_responses_are_the_channels_and_can_be_replayed(cli, loose_cable, out):
    assert cli(f"receive --from air.sigmf-meta --save-responses seen.npz {out}").status == 0
    taps = np.load("seen.npz")["h"]
    assert taps.shape == (4, 2, 2, 10)
    for seen, true in zip(taps[0], loose_cable):  # Each receive antenna has its own timing.
        seen = np.roll(seen, np.argmax(abs(true[0])) - np.argmax(abs(seen[0])), axis=1)
        seen *= np.exp(1j * np.angle(np.vdot(seen[:, :3], true)))
        assert np.allclose(seen, np.pad(true, ((0, 0), (0, 7))), atol=0.02)
    if out:
        return

    before = np.array(cli("receive --from air.sigmf-meta --out copy --json").json["pair_snr_db"])
    outcome = cli("send note --to again.sigmf-meta --channel seen.npz --channel-carrier 2.45G "
                  "--channel-axes response,rx,tx,delay --stretch 1 --rx 2 --snr 40")
    assert outcome.status == 0, outcome.err
    after = np.array(cli("receive --from again.sigmf-meta --out copy --json").json["pair_snr_db"])
    assert np.ptp(after - before) < 1.5


def test_a_relay_that_is_off_shows(cli):
    options = "--test --packets 2 --code relay --relays 2"
    cli(f"send {options} --packet-size 16 --turnaround 1ms --to air.sigmf-meta")
    outcome = cli(f"receive {options} --per-run --from air.sigmf-meta --save-responses seen.npz")
    assert "0 were lost" in outcome.out and "relay 1 to RX0" in outcome.out, outcome.err
    source, *relays = np.sum(abs(np.load("seen.npz")["h"][0, 0]) ** 2, axis=-1)
    assert source == pytest.approx(1, abs=0.01) and max(relays) < 1e-4


def test_the_spectrum_of_ppm_has_the_lines_and_the_band_of_theory(cli):
    """The mean of 4-PPM is a quarter of a pulse in every slot. Pilots have both signs."""
    report = cli("spectrum --sdr --code differential-ppm --packet-size 16000 --sample-rate 12M "
                 "--json --plot seen.svg").json
    pulses = uwbstc.packet_format(uwbstc.code.differential_ppm(), uwbstc.sdr_waveform()).burst() + 1
    # The 24 slots of each pilot interrupt that mean, which takes some of it out of the lines.
    in_lines = pulses / (pulses + 24) / 4 * (4 * pulses) / (4 * pulses + 24)
    assert report["line_share"] == pytest.approx(in_lines, abs=0.01)

    def gain(megahertz):
        return abs(signal.freqz(PULSE, worN=np.atleast_1d(megahertz), fs=12)[1]) ** 2
    for line in report["lines"][:7]:
        harmonic = round(line["frequency"] / 1e6)
        assert line["frequency"] == pytest.approx(harmonic * 1e6, abs=report["resolution"])
        assert line["power_db"] == pytest.approx(
            10 * np.log10(in_lines * gain(float(harmonic))[0] / 12), abs=0.3)

    grid = np.linspace(0, 6, 6000)
    edge = grid[np.searchsorted(np.cumsum(gain(grid)) / gain(grid).sum(), 0.99)]
    assert report["occupied_bandwidth"] == pytest.approx(2e6 * edge, rel=0.03)
    duty = (pulses + 24) / (4 * pulses + 24) / 12
    assert report["peak_to_average_db"] == pytest.approx(10 * np.log10(PULSE[1]**2 / duty), abs=0.1)
    assert report["mean_power_db"] + report["peak_to_average_db"] == pytest.approx(
        20 * np.log10(0.8), abs=0.01)


def test_signed_pulses_have_next_to_no_lines(cli):
    assert cli("spectrum --sdr --code real-golden --json").json["line_share"] < 0.02
