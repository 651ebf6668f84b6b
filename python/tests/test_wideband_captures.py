# SPDX-License-Identifier: GPL-3.0-or-later
"""Captures as oscilloscopes save them give the right samples at the right rate."""

import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from gnuradio.uwbstc._support.errors import BadFileError
from gnuradio.uwbstc._wideband.capture import Capture
from gnuradio.uwbstc._wideband.resampling import Clock, resampled

COUNTS = np.random.default_rng(1).integers(-100, 120, (2, 3000))
VOLTS = COUNTS / 250
TIMES = -2e-8 + 4e-11 * np.arange(3000)


@pytest.fixture
def opened(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *names, rate=None: Capture(names, rate, 20e9)


def check(capture, values):
    assert capture.sample_rate == pytest.approx(25e9, rel=1e-7)
    assert capture.length == values.shape[1]
    np.testing.assert_allclose(capture.read(0, capture.length),
                               values - values.mean(axis=1, keepdims=True), atol=2e-5)


def rows(pattern, first=0, times=TIMES):
    return "".join(pattern.format(t=time, ns=1e9 * time, a=a, b=b, n=n) + "\n"
                   for n, (time, a, b) in enumerate(zip(times, *VOLTS)) if n >= first)


BESIDE = ['"Record Length",3000,"Points"', '"Sample Interval",4.00000000E-011,s',
          '"Trigger Point",500,"Samples"', '"Trigger Time",0.1,s', '"",,',
          '"Horizontal Offset",-2.00000000E-008,s']
LECROY = ("LECROYWM820Zi,1,Waveform\nSegments,1,SegmentSize,3000\n"
          "Segment,TrigTime,TimeSinceSegment1\n#1,01-Feb-2024 10:00:00,0\nTime,Ampl\n")
TEXTS = {
    "tektronix": (2, "Model,MSO64B\nChannel,CH1,,Channel,CH2\nWaveform Type,ANALOG,,Waveform Type,"
                  "ANALOG\nSample Interval,4.0e-11,,Sample Interval,4.0e-11\nRecord Length,3000\n"
                  "Zero Index,500.0\n,\nLabels,,\nTIME,CH1,CH2\n" + rows("{t:.2e},{a},{b}")),
    "tektronix, settings beside": (1, "".join(
        f"{words},{time:.8E},{value},\n" for words, time, value in zip(BESIDE, TIMES, VOLTS[0]))
        + rows(",,,{t:.8E},{a},", len(BESIDE))),
    "infiniium": (1, ",Channel 1\nRevision:,0\nType:,raw\nStart:,0\nPoints:,3000\nCount:,1\n"
                  "XDispRange:,1.2E-7\nXInc:,4E-11\nXOrg:,-2E-8\nXUnits:,second\nYInc:,4E-3\n"
                  "Max Bandwidth:,8E9\nMin Bandwidth:,0\nData:,\n" + rows(",{a:.5E}")),
    "infiniium, values only": (1, "Revision:0\nPoints:3000\nXInc:4E-11\nData:\n" + rows("{a}")),
    "infiniivision": (2, "x-axis,1,2\nsecond,Volt,Volt\n-20.04E-09,,\n"
                      + rows("{t:+.6E},{a:+.4E},{b:+.4E}") + "+100.0E-09,,\n"),
    "rohde & schwarz": (2, "in s,C1 in V,C2 in V\n" + rows("{t:.7E},{a:.5E},{b:.5E}")),
    "lecroy": (1, LECROY + rows("{t:.7g},{a}")),
    "lecroy, spaces": (1, LECROY.replace(",", " ") + rows("{t:.7g} {a}")),
    "index and increment": (1, "X,CH1,Start,Increment,\nSequence,Volt,-2e-08,4e-11,\n"
                            + rows("{n},{a},")),
    "units in a row": (1, "Time\tChannel A\n(ns)\t(V)\n\n" + rows("{ns:.2f}\t{a}")),
    "decimal commas": (2, "Zeit [ns];A;B\n" + rows("{ns:.2f};{a};{b}").replace(".", ",")),
    "points and commas": (1, rows("{t:.6e};{a}").replace(";0.", ";0,").replace(";-0.", ";-0,")),
    "no header": (2, rows("{t:.9e}, {a}, {b}")),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_text(opened, kind):
    channels, text = TEXTS[kind]
    for encoding, newline in (("ascii", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")):
        Path("scope.csv").write_text(text, encoding, newline=newline)
        check(opened("scope.csv"), VOLTS[:channels])


def test_settings_in_a_file_of_their_own(opened):
    Path("run.Wfm.csv").write_text(rows("{a};{b}"))
    Path("run.csv").write_text("Resolution:1e-010:\nSignalResolution:4e-011:\nSource:CH1:\n")
    check(opened("run.Wfm.csv"), VOLTS)
    check(opened("run.csv"), VOLTS)


def test_a_file_for_each_channel(opened):
    Path("C1.csv").write_text(LECROY + rows("{t:.7g},{a}"))
    Path("C2.csv").write_text(LECROY + rows("{t:.7g},{b}"))
    check(opened("C1.csv", "C2.csv"), VOLTS)


@pytest.mark.parametrize("array, values", [
    (VOLTS[0], VOLTS[:1]), (VOLTS, VOLTS), (VOLTS.T, VOLTS), (VOLTS.T.copy(), VOLTS),
    (COUNTS.astype(">i2"), COUNTS), ((COUNTS + 100).astype(np.uint8)[:1, None], COUNTS[:1])])
def test_npy(opened, array, values):
    np.save("scope.npy", array)
    check(opened("scope.npy", rate=25e9), values)
    assert "states no sample rate" in opened("scope.npy").remarks[0]


def test_npy_with_times(opened):
    np.save("scope.npy", np.column_stack([TIMES, *VOLTS]))
    check(opened("scope.npy"), VOLTS)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("variables, values", [
    ({"x": VOLTS.T, "Fs": 25e9, "note": "text", "cell": np.array([1, "a"], object)}, VOLTS),
    ({"time": TIMES, "data": VOLTS[0].astype(np.float32)}, VOLTS[:1]),
    ({"Frame": {"Model": "a"}, **{
        f"Channel_{index}": {"NumPoints": 3000, "XInc": 4e-11, "Data": row.astype(np.int16)}
        for index, row in enumerate(COUNTS, 1)}}, COUNTS)])
def test_mat(opened, variables, values, compressed):
    scipy.io.savemat("scope.mat", variables, do_compression=compressed)
    check(opened("scope.mat"), values)


def test_hdf5_and_mat_7_3(opened):
    h5py = pytest.importorskip("h5py")
    with h5py.File("scope.h5", "w") as file:
        file["Waveforms/Channel 1/Channel 1Data"] = COUNTS[0].astype(np.int16)
        file["Waveforms/Channel 1"].attrs["XInc"] = 4e-11
    check(opened("scope.h5"), COUNTS[:1])
    with h5py.File("scope.mat", "w", userblock_size=512) as file:
        file["x"], file["fs"] = VOLTS.T, [[25e9]]
    with open("scope.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    check(opened("scope.mat"), VOLTS)
    Path("cut.mat").write_bytes(Path("scope.mat").read_bytes()[:3000])
    with pytest.raises(BadFileError, match="cut off"):
        opened("cut.mat")


def test_samples_off_the_screen_are_clipped(opened):
    Path("scope.csv").write_text(rows("{t},{a}") + "1e-7,inf\n1.0004e-7,-9.9e37\n")
    capture = opened("scope.csv")
    samples = capture.read(0, capture.length)[0]
    assert capture.has_gaps and [*samples[-2:]] == [samples[:-2].max(), samples[:-2].min()]


# The first cell of a lone column cannot be told from its title.
@pytest.mark.parametrize("kind, row, bad", [
    (kind, row, bad) for kind in TEXTS
    for row, bad in [(0, "?"), (1, "n/a"), (5, "#VALUE!"), (15, "?"), (500, "#N/A")]
    if row or not kind.startswith("infiniium")])
def test_a_bad_cell_is_named_wherever_it_is(opened, kind, row, bad):
    lines = TEXTS[kind][1].splitlines()
    index = len(lines) - (kind == "infiniivision") - VOLTS.shape[1] + row
    cell = r"-?[\d.,]+$" if ";" in lines[index] else r"-?[\d.]+(E[-+]\d+)?(?=,?$)"
    lines[index] = re.sub(cell, bad, lines[index])
    Path("scope.csv").write_text("\n".join(lines))
    with pytest.raises(BadFileError, match=f"line {index + 1} lacks a sample"):
        opened("scope.csv")


def test_a_comment_among_the_first_rows_loses_none(opened):
    lines = rows("{t:.9e},{a}").splitlines()
    Path("scope.csv").write_text("\n".join([*lines[:5], "# trigger", *lines[5:]]))
    check(opened("scope.csv"), VOLTS[:1])


@pytest.mark.parametrize("text, cause", [
    ("", "empty"),
    (rows("{t},{a}").replace(f"\n{TIMES[99]},", "\n?,"), "line 100 lacks a sample"),
    (rows("{t},{a}", times=np.tile(TIMES[:1000], 3)), "start again"),
    (rows("{ns},{a}"), "taken as seconds"),
    (rows("{t}"), "no samples"),
    ("XInc:,0\n" + rows("{a}"), "must be above 0"),
    (",".join(["0.5"] * 30000), "must be a column"),
    ("\0\1\2\3" * 99, "this is not")], ids=range(8))
def test_bad_text_is_refused(opened, text, cause):
    Path("scope.csv").write_text(text)
    with pytest.raises(BadFileError, match=f"scope.csv.*{cause}"):
        opened("scope.csv")


def test_bad_arrays_and_rates_are_refused(opened):
    for array, cause in ((VOLTS * 1j, "real numbers"), (np.zeros((3, 3, 99)), "one axis of time"),
                         (np.zeros(0), "no samples"), (np.array([{}]), "real numbers")):
        np.save("scope.npy", array)
        with pytest.raises(BadFileError, match=cause):
            opened("scope.npy")
    Path("scope.csv").write_text(rows("{t},{a}"))
    with pytest.raises(ValueError, match="recorded at 25 GS/s, not 40 GS/s"):
        opened("scope.csv", rate=40e9)


@pytest.mark.parametrize("compressed", [False, True])
def test_a_damaged_mat_is_read_or_refused(opened, compressed):
    scipy.io.savemat("whole.mat", {"s": {"fs": 25e9, "x": COUNTS.astype(np.int8)}},
                     do_compression=compressed)
    whole, random = Path("whole.mat").read_bytes(), np.random.default_rng(1)
    refused = 0
    for _ in range(100):
        content = bytearray(whole[:random.choice([len(whole), random.integers(400, len(whole))])])
        content[random.integers(120, 400)] = random.integers(256)
        Path("scope.mat").write_bytes(content)
        try:
            assert np.isfinite(opened("scope.mat").read(0, 3000)).all()
        except BadFileError:
            refused += 1
    assert refused > 50


@pytest.mark.parametrize("seed", range(6))
def test_resampling_gives_the_values_between_the_samples(opened, seed):
    random = np.random.default_rng(seed)
    step = [1, 1.25, 0.625, 6.4, 0.8, 2.56][seed] * (1 + random.uniform(-4e-5, 4e-5))
    cycles = random.uniform(0.01, 0.3, (5, 1)) / max(step, 1)

    def wave(places):
        return np.sin(2 * np.pi * cycles * places).mean(axis=0)

    np.save("scope.npy", wave(np.arange(100_000)))
    clock = Clock(random.uniform(1000, 2000), step)
    np.testing.assert_allclose(resampled(opened("scope.npy"), clock, 77, 9000)[0],
                               wave(clock.at(77 + np.arange(9000))), atol=0.005)
