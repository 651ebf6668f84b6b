# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands on the real Soapy drivers, over mocks of the libraries beneath them."""

import contextlib
import os
import signal
import subprocess
import time
from pathlib import Path

import air
import numpy as np
import pytest
from gnuradio.uwbstc._radio import tuning
from gnuradio.uwbstc._radio.drivers import Span
from hypothesis import given, settings
from hypothesis import strategies as st
from isolated import PLUGINS, UNSHARE, obstacle

CONTENT = air.payloads(1, 1000)[0]
ONE_ANTENNA = "--code differential-ppm"
MODULES = {"hackrf": "HackRF", "rtlsdr": "rtlsdr", "bladerf": "bladeRF"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("file").write_bytes(CONTENT)


@contextlib.contextmanager
def started(driver, line, fault=""):
    """`uwbstc LINE`, without a network and with that driver alone."""
    mock = PLUGINS.parent / "mocks" / f"libmock_{driver}.so"
    modules = sorted(Path("/usr/lib").glob(f"*/SoapySDR/modules*/lib{MODULES[driver]}Support.so"))
    if obstacle():
        pytest.skip(obstacle())
    if not modules or not mock.exists():
        pytest.skip(f"needs soapysdr0.8-module-{driver}, and lib{driver}-dev before the build")
    if not Path("driver.so").exists():
        Path("driver.so").symlink_to(modules[0])
    environment = {**os.environ, "SOAPY_SDR_PLUGIN_PATH": os.getcwd(), "LD_PRELOAD": str(mock),
                   "SOAPY_SDR_ROOT": os.getcwd(), "UWBSTC_MOCK_FAULT": fault}
    words = line.replace("RADIO", f"soapy:driver={driver}").split()
    with subprocess.Popen([*UNSHARE, "uwbstc", *words], env=environment, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as child:
        try:
            yield child
        finally:
            child.kill()


def run(driver, line, fault=""):
    """The exit status and the lines of output."""
    with started(driver, line, fault) as child:
        lines = child.communicate(timeout=120)[0].splitlines()
        return child.returncode, lines


def history(setting):
    lines = Path("settings").read_text().splitlines() if Path("settings").exists() else []
    return [int(line.split()[1]) for line in lines if line.startswith(setting + " ")]


def recorded(cli, options):
    """I and Q of the file's samples, as they lie in a recording."""
    assert cli(f"send file --to sent.sigmf-meta {options}").status == 0
    return np.fromfile("sent.sigmf-data", np.float32)


@pytest.mark.parametrize("driver, options, kind, scale, bandwidth", [
    # More than its queue holds, at a rate at which writes time out before a buffer is free.
    ("hackrf", f"{ONE_ANTENNA} --sample-rate 1M --repeat 6", "i1", 127, 1_750_000),
    ("bladerf", "--sample-rate 20M", "<i2", 2048, 20_000_000)], ids=["hackrf", "bladerf"])
def test_sent_means_that_every_sample_left_the_antenna(cli, driver, options, kind, scale,
                                                       bandwidth):
    status, lines = run(driver, f"send file --to RADIO {options}")
    assert status == 0 and any(line.startswith("Sent 1000 bytes") for line in lines), lines
    # A busy computer leaves gaps of silence, so only the pulses are compared.
    expected = (recorded(cli, options).astype(float) * scale).astype(kind)
    radiated = np.fromfile("antenna", kind)
    np.testing.assert_allclose(radiated[radiated != 0], expected[expected != 0], atol=1)
    assert history("bandwidth")[-1] == bandwidth
    assert not any(history("amp") + history("bias"))


@pytest.mark.parametrize("driver, options, kind, scale, zero, settings", [
    # The VGA's share is 35 dB, and it has steps of 2.
    ("hackrf", "", "i1", 100, 0,
     {"bandwidth": 2_500_000, "lna": 16, "vga": pytest.approx(35, abs=1), "amp": 0}),
    ("rtlsdr", "--frequency 868M", "u1", 100, 127.5, {"bandwidth": 2_000_000, "agc": 0}),
    ("bladerf", "--bandwidth 3M", "<i2", 1000, 0, {"bandwidth": 3_000_000, "agc": 0})],
    ids=["hackrf", "rtlsdr", "bladerf"])
def test_a_file_arrives_with_the_default_gain(cli, driver, options, kind, scale, zero, settings):
    signal_options = f"{ONE_ANTENNA} --sample-rate 2M"
    parts = np.pad(recorded(cli, signal_options), (0, 1 << 18))
    (parts * scale + zero).round().astype(kind).tofile("antenna")
    status, lines = run(driver, f"receive --from RADIO --out copy {signal_options} {options}")
    assert status == 0 and Path("copy").read_bytes() == CONTENT, lines
    assert {name: history(name)[-1] for name in settings} == settings
    assert not any(history("amp") + history("bias"))


@pytest.mark.parametrize("gain, amplifier, rest", [(47, 0, 47), (48, 1, 34)])
def test_a_hackrf_amplifies_only_for_a_gain_that_needs_it(gain, amplifier, rest):
    run("hackrf", f"send file --to RADIO {ONE_ANTENNA} --gain {gain}", "throw")
    assert (history("amp")[-1], history("txvga")[-1]) == (amplifier, rest)


@settings(derandomize=True, database=None, deadline=None)
@given(st.floats(0, 102))
def test_stages_share_a_gain_to_within_the_finest_step(gain):
    shares = tuning._shares(gain, {"VGA": Span(0, 62, 2), "LNA": Span(0, 40, 8)})
    assert shares["LNA"] in range(0, 41, 8) and shares["VGA"] in range(0, 63, 2)
    assert abs(sum(shares.values()) - gain) <= 1


SEND, RECEIVE = "send file --to RADIO", "receive --from RADIO --out copy"


@pytest.mark.parametrize("driver, command, fault, timeout, words", [
    ("hackrf", SEND, "refuse", 0, "did not start: hackrf_start_tx() failed"),
    ("hackrf", RECEIVE, "refuse", 0, "did not start: hackrf_start_rx() failed"),
    ("hackrf", SEND, "throw", 0, "did not start: the mock throws"),
    ("hackrf", SEND, "stall", 1, "the samples were not taken for 1 s"),
    ("hackrf", RECEIVE, "freeze", 0.5, "did not start: no samples came for 0.5 s"),
    ("rtlsdr", RECEIVE, "refuse", 0.5, "did not start: no samples came for 0.5 s"),
    ("bladerf", RECEIVE, "refuse", 0, "did not start: bladerf_sync_config() returned"),
    ("bladerf", SEND, "stall", 1, "the samples were not taken for 1 s")],
    ids=lambda value: str(value).split()[0])
def test_a_stream_that_fails_ends_the_command_with_the_cause(driver, command, fault, timeout,
                                                             words):
    status, lines = run(driver, f"{command} {ONE_ANTENNA} --sample-rate 2M --frequency 868M "
                                f"--timeout {timeout}", fault)
    assert status == 1 and lines[-1].startswith(f"uwbstc: error: soapy:driver={driver}: the stream")
    assert words in lines[-1] and len(lines) < 20, lines


def test_an_rtl_sdr_cannot_reach_the_default_carrier():
    status, lines = run("rtlsdr", f"{RECEIVE} --sample-rate 2M")
    assert status == 1 and "--frequency must be from" in lines[-1], lines


@pytest.mark.parametrize("fault, sign", [("freeze-open", "frozen"), ("freeze", "frozen"),
                                         ("", "started")])
def test_ctrl_c_works_wherever_the_driver_is(fault, sign):
    with started("hackrf", f"{SEND} {ONE_ANTENNA} --repeat 0 --timeout 0", fault) as child:
        deadline = time.monotonic() + 120
        while not history(sign):
            assert child.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        child.send_signal(signal.SIGINT)
        assert child.wait(60) in (130, -signal.SIGINT)
