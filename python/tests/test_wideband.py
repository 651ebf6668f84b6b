# SPDX-License-Identifier: GPL-3.0-or-later
"""`uwbstc send --wideband` and `receive --wideband`, with a room and an oscilloscope between."""

import hashlib
import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from scipy import signal

import wideband_bench as bench
from gnuradio import uwbstc
from gnuradio.uwbstc._wideband import layout

MESSAGE = b"over the bench"
# The densest of the papers' codes keeps the arrays short.
DENSE = "--code real-golden"
DENSE_WAVEFORM = uwbstc.waveform.for_code(uwbstc.code.real_golden())
DIRECT = np.array([[[1.0], [0.6]]])


@pytest.fixture
def send(cli):
    def run(options="", content=MESSAGE):
        Path("sent").write_bytes(content)
        report = cli(f"send sent --wideband --to awg.npy --json {options}").json
        samples = np.load("awg.npy")
        assert samples.shape == (report["channels"], report["samples"])
        return samples
    return run


@pytest.fixture
def receive(cli):
    def run(samples, options="", rate=bench.RATE):
        name = bench.save_sigmf("scope", samples, rate)
        return cli(f"receive --wideband --from {name} --out got --json {options}")
    return run


def arrived(outcome, content=MESSAGE):
    assert outcome.json["complete"] and Path("got").read_bytes() == content
    return outcome.json


def failed(outcome, cause):
    assert outcome.status == 1 and cause in outcome.err and not Path("got").exists(), outcome.err
    return json.loads(outcome.out)


@pytest.mark.parametrize("model, rate, ppm, sign", [
    ("cm1", 25e9, 40, 1), ("cm2", 12.5e9, -40, -1), ("cm3", 20e9, -40, 1), ("cm4", 16e9, 40, -1)])
def test_a_file_crosses_a_room_into_eight_bits(send, receive, model, rate, ppm, sign):
    samples = bench.heard(send(), sign * bench.room(model, 1), uwbstc.waveform.gaussian(), 20,
                          rate / bench.RATE, ppm, start=-54321.7)
    report = arrived(receive(bench.quantised(samples), rate=rate))
    assert report["clock_offset_ppm"] == pytest.approx(ppm, abs=0.3)
    assert report["ebn0_db"] == pytest.approx(20, abs=0.5)
    assert report["heard"][0]["time"] == pytest.approx(54321.7 / bench.RATE + 480e-9, abs=60e-9)


@pytest.mark.parametrize("options, waveform, rx", [
    (f"{DENSE} --fec convolutional", DENSE_WAVEFORM, 2),
    ("--code uncoded --levels 2 --frames 2 --hops 4 --hop-seed 3",
     uwbstc.waveform.gaussian(derivative=2, frames=2), 1),
    ("--code differential-ppm --slot 30ns --waveform hrp --hrp-channel 5 --fec convolutional",
     uwbstc.waveform.hrp(5), 1),
    (f"{DENSE} --waveform for-mask --sample-rate 20G", uwbstc.waveform.for_mask(sample_rate=20e9),
     1),
    ("--code stomp --tx 3 --alphabet 4 --slot 14ns",
     uwbstc.waveform.for_code(uwbstc.code.stomp()), 1)])
def test_other_codes_and_waveforms(send, receive, options, waveform, rx):
    sent = send(options)
    samples = bench.heard(sent, bench.room("cm1", 2, rx, len(sent)), waveform, 26, ppm=-100)
    report = arrived(receive((100 * bench.quantised(samples).astype(np.int16)), options))
    assert report["clock_offset_ppm"] == pytest.approx(-100, abs=0.3)
    assert report["ebn0_db"] == pytest.approx(26, abs=0.5)


def test_a_code_of_the_users(send, receive):
    np.savez("own.npz", basis=np.eye(8).reshape(2, 4, 2, 2, 2)[:, :2])
    np.savez("other.npz", basis=np.eye(8).reshape(2, 4, 2, 2, 2)[:, 2:])
    samples = bench.through(send("--code own.npz"), DIRECT)
    failed(receive(samples, "--code other.npz"), "another code")
    arrived(receive(samples, "--code own.npz"))


def test_the_snr_is_that_of_a_pulses_peak(send, receive):
    sent = send(DENSE)
    peak = np.abs(signal.resample(sent[0, :10000], 160000)).max()
    samples = bench.through(sent, np.array([[[1.0], [0.0]]]))
    samples += np.random.default_rng(1).normal(0, peak / 10, samples.shape).astype(np.float32)
    # One of the two antenna pairs has 20 dB, and the other nothing.
    assert json.loads(receive(samples, DENSE).out)["snr_db"] == pytest.approx(17, abs=0.5)


@pytest.mark.parametrize("derivative", [0, 2])
def test_a_wandering_baseline_is_no_noise(send, receive, derivative):
    options = f"{DENSE} --derivative {derivative}"
    samples = bench.heard(send(options), bench.room("cm1", 1),
                          uwbstc.waveform.gaussian(derivative=derivative), 30)
    samples += samples.max() / 2 * np.sin(2 * np.pi * 1e6 / bench.RATE * np.arange(samples.size))
    assert json.loads(receive(samples, options).out)["ebn0_db"] == pytest.approx(30, abs=0.5)


def test_the_bursts_are_the_modems_own(send):
    sent = send()
    assert np.abs(sent).max() == pytest.approx(1)
    link = uwbstc.Link()
    plan = layout.Layout(link.make_code(), link.make_waveform())
    start = plan.guard + plan.burst_start(0)
    burst = sent[:, start:start + plan.burst_samples]
    again = link.transmit(link.receive(bench.through(burst, DIRECT)))
    np.testing.assert_allclose(burst / burst.max(), again / again.max(), atol=1e-6)


def test_version_1_of_the_format_stays(send):
    unpadded = send(f"{DENSE} --length-step 1")
    pulses = np.rint(10 * signal.convolve(unpadded, [DENSE_WAVEFORM.pulse()[::-1]], "valid",
                                          "direct")[:, ::10]).astype(np.int8)
    assert hashlib.sha256(pulses.tobytes()).hexdigest()[:16] == "93293f0dbda4ee5c"


def test_every_output_holds_the_same_samples(cli, send):
    sent = send(DENSE)
    for name in ("awg.sigmf-meta", "awg.mat", "awg.csv"):
        assert cli(f"send sent --wideband {DENSE} --to {name}").status == 0
        arrived(cli(f"receive --wideband {DENSE} --from {name} --out got --json"))
    fields = json.loads(Path("awg.sigmf-meta").read_text())["global"]
    assert [fields[key] for key in ("core:datatype", "core:sample_rate", "core:num_channels",
                                    "uwbstc:wideband_format")] == ["rf32_le", 20e9, 2, 1]
    np.testing.assert_array_equal(np.fromfile("awg.sigmf-data", "<f4").reshape(-1, 2).T, sent)
    variables = scipy.io.loadmat("awg.mat")
    np.testing.assert_array_equal(variables["samples"], sent)
    assert (variables["sample_rate"], variables["wideband_format"]) == (20e9, 1)
    times, *columns = np.loadtxt("awg.csv", delimiter=",", skiprows=1, unpack=True)
    np.testing.assert_allclose(columns, sent, atol=1e-7)
    np.testing.assert_allclose(times * 20e9, np.arange(len(times)), atol=1e-4)
    assert "made with --wideband --code real-golden" in cli(
        "receive --wideband --from awg.sigmf-meta --out other").err


def test_a_looping_generator_is_joined_anywhere(send, receive):
    content = bytes(range(40))
    loop = bench.through(send(f"{DENSE} --packet-size 16", content), DIRECT)
    samples = np.tile(loop, 2)[:, loop.shape[1] // 2:]
    report = arrived(receive(samples, DENSE), content)
    assert [packet["sequence"] for packet in report["heard"]] == [2, 0, 1]


def test_what_is_missing_is_named(send, receive):
    whole = bench.through(send(f"{DENSE} --packet-size 16", bytes(48)), DIRECT)
    third = whole.shape[1] // 3
    outcome = receive(whole[:, :-third // 3], DENSE)
    assert failed(outcome, "ends within a packet")["missing_parts"] == [[2, 2]]
    dropped = np.delete(whole, np.s_[third // 2:third // 2 + 777], axis=1)
    report = failed(receive(dropped, DENSE), "1 of 3 parts")
    assert (report["missing_parts"], report["broken_off"]) == ([[0, 0]], 1)


def test_noise_silence_and_a_tone_hold_no_packet(receive):
    noise = np.random.default_rng(1).standard_normal((1, 1 << 21), np.float32)
    tone = np.sin(0.3 * np.arange(noise.size)).astype(np.float32)
    for samples in (noise, 0 * noise, noise + 5 * tone):
        assert failed(receive(samples), "no packet begins")["bad_headers"] == 0


def test_another_version_is_reported(send, receive, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(layout, "VERSION", 7)
        samples = bench.through(send(DENSE), DIRECT)
    failed(receive(samples, DENSE), "version 7 of the wideband format")


def test_channels_may_differ_in_gain_and_cable_or_be_idle(send, receive):
    near, far = bench.heard(send(DENSE), bench.room("cm1", 3, 2), DENSE_WAVEFORM, 22)
    idle = np.random.default_rng(2).standard_normal(len(near), np.float32)
    samples = np.array([1e-3 * near, 50 * idle, 40 * np.roll(far, 600)])
    assert arrived(receive(samples, DENSE))["heard"][0]["channels"] == [1, 3]
    report = json.loads(receive(samples, f"{DENSE} --capture-channels 3").out)
    assert report["heard"][0]["channels"] == [3]


@pytest.mark.parametrize("name", ["room.npz", "room.mat"])
def test_the_saved_responses_are_the_rooms(cli, send, receive, name):
    responses = bench.room("cm3", 4, 2)
    samples = bench.heard(send(f"{DENSE} --repeat 2"), responses, DENSE_WAVEFORM, 30, 1.25, 40)
    arrived(receive(bench.quantised(samples), f"{DENSE} --save-responses {name}", 25e9))
    saved = (scipy.io.loadmat if name.endswith("mat") else np.load)(name)["h"]
    assert saved.shape[:3] == (2, 2, 2)
    # As the pulse sees them, and up to one gain and one delay for all four pairs.
    true, seen = (signal.resample_poly(signal.fftconvolve(each, [[DENSE_WAVEFORM.pulse()]], axes=2),
                                       8, 1, axis=2) for each in (responses, saved[0]))
    likeness = signal.fftconvolve(seen, true[..., ::-1], axes=2).sum(axis=(0, 1)).max()
    assert likeness / np.linalg.norm(true) / np.linalg.norm(seen) > 0.99
    for more in ("", "--rx 2 --channel-axes response,rx,tx,delay --channel-mimo yes"):
        outcome = cli(f"ser {DENSE} --channel {name} --ebn0 10 --symbols 500 --jobs 1 {more}")
        assert outcome.status == 0 and "warning" not in outcome.err.lower(), outcome.err


def test_a_lost_packet_is_counted_though_its_part_came_again(cli, send, receive):
    samples = bench.through(send(f"{DENSE} --repeat 3"), DIRECT)
    samples[:, samples.shape[1] // 3:2 * samples.shape[1] // 3] = 0
    outcome = receive(samples, f"{DENSE} --save-responses seen.npz")
    assert arrived(outcome)["packets_lost"] == 1 and "1 lost, 2 good" in outcome.err


def test_a_weak_capture_keeps_the_rooms_delay_spread(cli, send, receive):
    responses = bench.room("cm2", 1)
    np.savez("true.npz", h=responses, fs=bench.RATE)
    samples = bench.heard(send(DENSE), responses, DENSE_WAVEFORM, 14)
    receive(samples, f"{DENSE} --save-responses seen.npz")
    true, seen = (cli(f"channel --json --channel {name}.npz").json["rms_delay_spread_ns"]
                  for name in ("true", "seen"))
    assert seen == pytest.approx(true, rel=0.25)


def test_memory_does_not_grow_with_the_capture(cli, send):
    packet = bench.quantised(bench.through(send(DENSE), DIRECT), 0)
    peaks = []
    for silence in (1 << 20, 1 << 24):
        name = bench.save_sigmf("scope", packet, bench.RATE)
        with open("scope.sigmf-data", "wb") as file:
            file.seek(silence)
            file.write(packet.tobytes())
        tracemalloc.start()
        arrived(cli(f"receive --wideband {DENSE} --from {name} --out got --json"))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + (1 << 22)


@pytest.mark.parametrize("words, cause", [
    ("send big --wideband --to x.npy", "limit for .npy is 8 GB"),
    ("send small --wideband --to x.csv --repeat 100", "limit for .csv is 2 GB"),
    ("send small --wideband --to x.npy --repeat 0", "without end"),
    ("send small --wideband --to x.npy --frames 400", "shortest burst"),
    ("send small --wideband --to x.npy --code relay", "simulations only"),
    ("send small --wideband --to x.wav", "x.sigmf-meta, x.npy, x.mat or x.csv"),
    ("send small --wideband --to x.npy --gain 3", "--gain applies only without --wideband"),
    ("send small --to x.sigmf-meta --slot 10ns", "--slot applies only with --wideband"),
    ("send y.npy --wideband --to y.npy --code real-golden", "would overwrite"),
    ("receive --wideband --from y.npy --out y.npy", "would overwrite"),
    ("receive --wideband --from y.npy", "give --out"),
    ("receive --wideband --from y.npy --out x --window 1us", "window is 1 us"),
    ("receive --wideband --from y.npy --out x --window 0", "window is 0"),
    ("receive --wideband --from y.npy --out x --fingers 3", "--fingers does not apply"),
    ("receive --wideband --from y.npy --out x --capture-channels 2", "no channel 2"),
    ("receive --wideband --from y.npy --out x --capture-rate 1M", "factor of 16"),
    ("receive --wideband --from y.npy --save-responses x.txt", ".npz or .mat")])
def test_refusals_come_at_once(cli, words, cause):
    Path("big").write_bytes(bytes(100_000))
    Path("small").write_bytes(MESSAGE)
    np.save("y.npy", np.zeros(100, np.float32))
    outcome = cli(words)
    assert outcome.status == 2 and cause in outcome.err, outcome.err
    assert sorted(path.name for path in Path().iterdir()) == ["big", "small", "y.npy"]


@pytest.mark.parametrize("scale", [1e-30, 1e-20, 1e20, 1e30])
def test_a_capture_may_have_any_scale(send, receive, scale):
    samples = bench.heard(send(DENSE), bench.room("cm1", 1), DENSE_WAVEFORM, 25)
    report = arrived(receive(samples / np.abs(samples).mean() * np.float32(scale), DENSE))
    assert report["ebn0_db"] == pytest.approx(25, abs=0.5)


@pytest.mark.parametrize("wild", [np.nan, -np.inf, 1e30, -1e6, 30])
def test_lone_wild_samples_cost_no_packet(send, receive, wild):
    samples = bench.heard(send(DENSE), bench.room("cm1", 1), DENSE_WAVEFORM, 25)
    samples /= np.abs(samples).max()
    samples[:, 30000::50021] = wild
    outcome = receive(samples, DENSE)
    assert arrived(outcome)["ebn0_db"] == pytest.approx(25, abs=0.5)
    assert "filling them in" in outcome.err


@pytest.mark.parametrize("before, after", [(1e6, 1), (1e30, 1e-30), (1e-30, 1e30)])
def test_the_scale_may_step_before_a_packet(send, receive, before, after):
    samples = bench.heard(send(DENSE), bench.room("cm1", 1), DENSE_WAVEFORM, 25, start=0)
    earlier = np.random.default_rng(3).standard_normal((1, 20000), np.float32)
    arrived(receive(np.hstack([earlier * np.float32(before), samples * np.float32(after)]), DENSE))


@pytest.mark.parametrize("options, timing, ebn0_db", [
    ("--slot 5ns --preamble 12", {"slot": 5e-9}, 15),
    (f"{DENSE} --frame 10ns --preamble 8", {"slot": 0.5e-9, "frame": 10e-9}, 17)])
def test_a_preamble_lets_the_bench_equalise(send, receive, options, timing, ebn0_db):
    samples = bench.heard(send(options), bench.room("cm2", 1), uwbstc.waveform.gaussian(**timing),
                          ebn0_db, 1.25, 40)
    failed(receive(samples, options.partition(" --preamble")[0], 25e9), "the same --preamble")
    assert arrived(receive(samples, options, 25e9))["heard"][0]["window"] > 10e-9
