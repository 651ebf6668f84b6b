# SPDX-License-Identifier: GPL-3.0-or-later
"""Files as instruments, data sets and ray tracers write them all give the room that they hold."""

import re
import sys

import numpy as np
import pytest
import scipy.io
import scipy.signal
from channel_files import (
    BAND, CARRIER, DELAYS, FREQUENCIES, RATE, SIZES, TIMES, assert_is_the_room, csv, db, degrees,
    gains, hdf5, insite_cir, insite_paths, matlab_7_3, network, npy, npz, qd_json, qd_text,
    reader, samples, saved, sweeps, touchstone, trace)
from gnuradio.uwbstc.measured._sweep import from_segments
from hypothesis import given, settings
from hypothesis import strategies as st

h5py = pytest.importorskip("h5py")

read = pytest.fixture(reader, scope="module")

F, H, h = FREQUENCIES, sweeps(), samples(4)
TWO_PORT = network(2, (2, 1))
AT_CARRIER = {"carrier": CARRIER}
RAYS = np.column_stack([part for row in gains(3)
                        for part in (DELAYS * 1e9, np.sign(row.real) * SIZES)])
FEATURES = np.tile([1, 750, 9000, 12000, 64], (4, 1))
VERSION_2 = touchstone(TWO_PORT, by_rows=True).replace("R 50\n", (
    "R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Number of Frequencies] 401\n"
    "[Reference]\n50 50\n[Network Data]\n"))

TWO_TRACES = csv("freq[Hz];re:Trc1_S21;im:Trc1_S21;re:Mem2[Trc1]_S21;im:Mem2[Trc1]_S21;",
                 F, H.real, H.imag, 1e-3 + 0 * F, 1e-3 + 0 * F, delimiter=";")
# The segments share an end, and their steps have no common divisor.
SEGMENTS = np.r_[np.linspace(3e9, 3.8e9, 234), np.linspace(3.8e9, 5e9, 241)]


def citi(form, first, second, frequencies=None, others=""):
    listed = "SEG_LIST_BEGIN\nSEG 3e9 5e9 401\nSEG_LIST_END\n" if frequencies is None else (
        f"VAR_LIST_BEGIN\n{csv('', frequencies)}VAR_LIST_END\n")
    block = f"BEGIN\n{csv('', first.ravel(), second.ravel())}END\n"
    return (f"# saved today\nCITIFILE A.01.00\nNAME DATA\n{others and 'VAR x MAG 3'}\n"
            f"VAR FREQ MAG 401\nDATA PortZ[1] RI\nDATA S[2,1] {form}\n{others}{listed}{block * 2}")


def sionna(antennas):
    """Of two receivers, each with two absent paths among its own."""
    a = np.insert(gains(2 * antennas**2), [1, 3], 0, axis=1).reshape(2, antennas, antennas, -1)
    tau = np.insert([DELAYS, DELAYS + 7e-9], [1, 3], -1, axis=1)
    return npz(a=a[None, :, :, None, :, :, None], tau=tau[None, :, None])


def silent(levels):
    return np.where(levels < levels.max() - 50, -np.inf, levels)


FILES = {
    **{f"touchstone with R {impedance}": (
        touchstone(TWO_PORT, unit="Hz").replace("R 50", f"R {impedance}"), {}, 1)
       for impedance in ("50.", "(50+0j)", "5.0E+01", "50 75")},
    "touchstone 2 with R 50.": (f"[Version] 2.0\n{VERSION_2}".replace("R 50", "R 50."), {}, 1),
    **{f"one of two traces, as {name}": (TWO_TRACES, {"variable": name}, 1)
       for name in ("Trc1_S21", "trc1")},
    "a sweep in segments": (npz(f=SEGMENTS, H=sweeps(2, frequencies=SEGMENTS)), {}, 2),
    "CITI RI": (citi("RI", H.real, H.imag), {"variable": "S[2,1]"}, 1),
    "CITI MAGANGLE": (citi("MAGANGLE", abs(H), degrees(H), F), {}, 1),
    "CITI DBANGLE, over another variable": (citi(
        "DBANGLE", db(sweeps(3)), degrees(sweeps(3)), F,
        "VAR_LIST_BEGIN\n1\n2\n3\nVAR_LIST_END\n"), {}, 3),
    "Sionna's absent paths": (sionna(1), {"delay_unit": "s", **AT_CARRIER}, 2),
    "Sionna's shared delays": (sionna(2), {"delay_unit": "s", **AT_CARRIER}, 8),
    "levels of -inf dB": (npy(silent(db(h))), {"values": "db", **BAND}, 4),
    "a column with -inf dB": (csv("t_s,power_db,phase_deg", TIMES, silent(db(h[0])), degrees(h[0])),
                              AT_CARRIER, 1),
    "touchstone RI": (touchstone(TWO_PORT), {}, 1),
    "touchstone MA": (touchstone(TWO_PORT, "MA", "Hz").lower(), {}, 1),
    "touchstone DB": (touchstone(TWO_PORT, "DB", "MHz"), {}, 1),
    "touchstone's defaults": (touchstone(TWO_PORT, "MA").replace(" GHz S MA R 50", ""), {}, 1),
    "touchstone's options in any order": (
        touchstone(TWO_PORT, unit="MHz").replace("MHz S RI", "S RI MHz"), {}, 1),
    "touchstone with decimal commas": (touchstone(TWO_PORT).replace(".", ","), {}, 1),
    "touchstone with noise data": (touchstone(TWO_PORT) + "3 0.7 0.6 69 0.4\n", {}, 1),
    "touchstone 2": (f"[Version] 2.0\n{VERSION_2}[End]\n", {}, 1),
    "touchstone of five ports": (touchstone(network(5, (5, 2))), {"variable": "s52"}, 1),
    "Keysight CSV": ("!CSV A.01.01\n!Source: Standard\n\nBEGIN CH1_DATA\n" + csv(
        "Freq(Hz),S11(DB),S11(DEG),S21(DB),S21(DEG)", F, -9 + 0 * F, F / 1e8, db(H), degrees(H))
        + "END\n", {}, 1),
    "Rohde & Schwarz CSV": ("# Version 1.00\n#\n" + csv(
        "freq[Hz];re:Trc1_S21;im:Trc1_S21;", F, H.real, H.imag, delimiter=";"), {}, 1),
    "a phase without its unit": (csv("f_GHz,mag,ang", F / 1e9, abs(H), degrees(H)), {}, 1),
    "sweeps one after another": (csv(
        "Frequency (MHz),Real(S21),Imag(S21)", np.tile(F / 1e6, 3), sweeps(3).real.ravel(),
        sweeps(3).imag.ravel()), {}, 3),
    "sweeps in columns": (npz(freq=F[::-1], H=sweeps(3).T[::-1], fc=CARRIER), {}, 3),
    "sweeps as offsets": (npz(f=np.fft.ifftshift(F - CARRIER), H=np.fft.ifftshift(H), fc=CARRIER),
                          {}, 1),
    "a sweep from 0 Hz": (npz(f=F - F[0], H=sweeps(frequencies=F - F[0])), {}, 1),
    "S matrices": (npz(f=F, s=np.moveaxis(TWO_PORT, -1, 0)), {}, 1),
    "S-parameters": (npz(f=F, S11=TWO_PORT[0, 0], S21_dB=db(H), S21_deg=degrees(H)), {}, 1),
    "both domains, in time": (npz(f=F[:256], t_s=TIMES, h=h, H=sweeps(4)[:, :256]),
                              {"variable": "h", **AT_CARRIER}, 4),
    "both domains, in frequency": (npz(f=F[:256], t_s=TIMES, h=h, H=sweeps(4)[:, :256]),
                                   {"variable": "H"}, 4),
    "real and imaginary arrays": (npz(cir_real=h.real, cir_imag=h.imag), BAND, 4),
    "features, then I and Q": (csv(
        "NLOS,FP_IDX,FP_AMP1,CIR_PWR,time," + ",".join(f"I{n},Q{n}" for n in range(256)),
        FEATURES, h.view(float)), {"layout": "rows", **BAND}, 4),
    "features, then signed samples": (csv(
        "id,FP_IDX,FP_AMP1,CIR_PWR,PRF," + ",".join(f"x{n}" for n in range(2400)),
        FEATURES, [trace()[1]] * 4), {"sample_rate": 20e9}, 4),
    "pairs of delay and gain": (csv("", np.pad(RAYS, ((0, 3), (0, 0)))), {"delay_unit": "ns"}, 3),
    "named pairs": (csv("t1_ns,h1,t2_ns,h2,t3_ns,h3", RAYS), {}, 3),
    **{f"a trace on an offset of {offset}": (
        csv("Time [s],Ampl", trace()[0], trace()[1] + offset), {}, 1)
       for offset in (-24, -2e-4, 1e-4, 128)},
    "one of an oscilloscope's channels": (csv(
        "x-axis,1,2\nsecond,CH1,CH2", trace()[0], trace()[0] > 5e-9, trace()[1]).partition("\n")[2],
        {"variable": "ch2"}, 1),
    "Tektronix's settings beside the trace": ('"Record Length",2400,"Points"' + "".join(
        f",{time},{value}\n,," for time, value in zip(*trace())), {}, 1),
    "a counter beside the trace": (csv("X,CH1,Start,Increment\nSequence,Volt,0,5e-11", range(2400),
                                       trace()[1]), {"sample_rate": 20e9}, 1),
    "I and Q in turn along rows": (npy(h.view(float)), {"layout": "iq", **BAND}, 4),
    "antennas that share their delays": (
        npz(a=gains(3, 2)[..., None], tau_s=np.tile(DELAYS, (3, 1))), AT_CARRIER, 6),
    "I and Q on an offset": (npy(h + 0.01j), BAND, 4),
    "oversampled, with nothing but echoes": (
        npy(scipy.signal.resample(h[:, 36:140], 832, axis=1)),
        {"sample_rate": 16e9, "carrier": 8e9}, 4),
    "time in the middle": (npy(samples(2, 3).transpose(0, 2, 1)), BAND, 6),
    "time in the middle, with delays": (
        npz(h=samples(2, 3).transpose(0, 2, 1), tau_s=TIMES), AT_CARRIER, 6),
    "MATLAB 7.3": (matlab_7_3(h=h, fs=RATE, fc=CARRIER), {}, 4),
    "MATLAB 7.3 cells": (matlab_7_3(h=[h[0], h[1, :200]], fs=RATE, fc=CARRIER), {}, 2),
    "HDF5 groups": (hdf5({"a/h": h, "a/time_s": TIMES, "b/h": h[:1], "b/time_ns": TIMES * 1e9},
                         fc_ghz=4), {"variable": "*/h"}, 5),
    "Q-D JSON": (qd_json(), AT_CARRIER, 2),
    "Q-D text": (qd_text(), AT_CARRIER, 2),
    "InSite cir": (insite_cir(), AT_CARRIER, 2),
    "InSite cir in watts": (insite_cir("", lambda rays: abs(rays) ** 2), AT_CARRIER, 2),
    "InSite paths": (insite_paths(), AT_CARRIER, 1),
    "InSite CSV": (csv("# <Path Id>, <Source Id>, <Power (W)>, <Phase (rad)>, <TOA (s)>", range(5),
                       [1] * 5, SIZES**2, np.angle(gains()), DELAYS), AT_CARRIER, 1),
}


@pytest.mark.parametrize("name", FILES)
def test_each_kind_of_file_gives_the_room(read, name):
    content, options, count = FILES[name]
    assert_is_the_room(read(content, **options), count)


@pytest.mark.parametrize("cable", [0, -21.3e-9, 150e-9])
def test_a_sweep_keeps_its_frequency_response_wherever_its_first_path_lies(read, cable):
    responses = read(npz(f=F, H=sweeps(cable=cable)), normalise="none")
    assert_is_the_room(responses, 1)
    taps, = responses.taps(20e9)
    seen = np.exp(-2j * np.pi * np.outer(F, np.arange(len(taps)) / 20e9)) @ taps
    np.testing.assert_allclose(abs(seen)[60:-60], abs(sweeps(cable=cable))[60:-60], atol=8e-4)


def test_ray_tracers_differ_in_what_their_phase_holds(read):
    """InSite's has the carrier's turns on the way, and Q-D's leaves them to the reader."""
    travel = np.exp(-2j * np.pi * CARRIER * DELAYS)
    for content, expected in ((insite_cir(), gains(2)[0]), (qd_text(), gains(2)[0] * travel)):
        responses = read(content, **AT_CARRIER)
        seen = responses.gains[0] * np.exp(-2j * np.pi * CARRIER * responses.delays[0])
        np.testing.assert_allclose(abs(np.vdot(seen, expected)), SIZES @ SIZES, rtol=1e-6)


LEVELS = np.array([[1, 2, 3], [4, 5, 6]])  # by receive antenna, then by transmit antenna
FIVE_PORTS = np.zeros((5, 5, len(F)), complex)
FIVE_PORTS[3:, :3] = LEVELS[..., None] * H


@pytest.mark.parametrize("content, options", [
    (npy(LEVELS.T[:, None] * h[0][:, None]), {"axes": "tx,delay,rx", **BAND}),
    (npz(f=F, H=LEVELS[..., None] * H), {"axes": "rx,tx,frequency"}),
    (touchstone(FIVE_PORTS), {"variable": "S41,S51,S42,S52,S43,S53"}),
    ("tx,rx,delay_ns,gain\n" + "".join(
        f"{tx},{rx},{delay},{LEVELS[rx, tx] * gain}\n" for tx, rx in np.ndindex(3, 2)
        for delay, gain in ((0, 1), (3, -1))), {"mimo": True}),
], ids=range(4))
def test_a_mimo_set_keeps_its_antennas_in_order(read, content, options):
    responses = read(content, **options)
    assert (responses.tx_antennas, responses.rx_antennas) == (3, 2)
    peaks = np.array([abs(row).max() for row in responses.gains])
    np.testing.assert_allclose(peaks / peaks[0], LEVELS.ravel(), rtol=1e-5)
    apart = read(content, **{**options, "mimo": False})
    assert (len(apart), apart.tx_antennas) == (6, 0)


def test_the_arrays_of_a_traced_link_are_its_antennas(read):
    assert "--channel-mimo" in " ".join(read(qd_json(2), **AT_CARRIER).report())
    responses = read(qd_json(2), mimo=True, **AT_CARRIER)
    assert (len(responses), responses.tx_antennas, responses.rx_antennas) == (8, 2, 2)


def test_hdf5_does_not_reach_into_other_files(read, tmp_path):
    (tmp_path / "other.h5").write_bytes(hdf5({"h": h}))
    (tmp_path / "raw").write_bytes(h.tobytes())
    with h5py.File(tmp_path / "links.h5", "w") as file:
        file["linked"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "h")
        file.create_dataset("raw", h.shape, h.dtype,
                            external=[(str(tmp_path / "raw"), 0, h.nbytes)])
    with pytest.raises(ValueError, match="the file has no numbers"):
        read((tmp_path / "links.h5").read_bytes(), **BAND)


def test_a_missing_library_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "skrf.io.touchstone", None)
    with pytest.raises(ValueError, match="need scikit-rf: .*install .*scikit-rf"):
        read(touchstone(TWO_PORT))


def huge_hdf5(file):
    with h5py.File(file, "w") as opened:
        opened.create_dataset("h", (1 << 20, 1 << 20), float, chunks=(64, 64))


REFUSALS = {
    "'# THz S RI R 50', is no option": (f"[Version] 2.0\n{VERSION_2}".replace("GHz", "THz"), {}),
    "'# GHz S XY R 50', is no option": (touchstone(TWO_PORT).replace(" RI ", " XY "), {}),
    "there is no option line": (re.sub("#.*", "", f"[Version] 2.0\n{VERSION_2}"), {}),
    "is 'Trc2_S21', but the columns are": (TWO_TRACES, {"variable": "Trc2_S21"}),
    "is 'Trc1_S21', but the file has": (npz(f=F, Mem1_S21=H), {"variable": "Trc1_S21"}),
    "segments without gaps": (npz(f=np.delete(F, range(100, 150)), H=H[:351]), {}),
    "cut off before its END": (citi("RI", H.real, H.imag)[:-4], {}),
    "Trc1_S[2,1], Trc2_S[2,1]": (citi("RI", H.real, H.imag).replace("PortZ[1]", "S[2,1]"), {}),
    "step by 0 to": (csv("freq_hz,re,im", *np.repeat([F, H.real, H.imag], 2, axis=1)), {}),
    "announces 2 DATA of 401": (citi("RI", H.real[1:], H.imag[1:]), {}),
    "if it is -inf dB, give values": (npy(silent(db(h))), BAND),
    "line 3: 'oops' in column 1": (csv("freq,re,im", F, H.real, H.imag).replace(
        csv("", F[1:2]).strip(), "oops"), {}),
    "line 2: '0.5x' in column 1": ("gain\n0.5x\n" + csv("", trace()[1]), {}),
    "line 2402: '0.5x' in column 1": (csv("gain", trace()[1]) + "0.5x\n", {}),
    "line 402 or the next is damaged": (touchstone(TWO_PORT).rsplit(" ", 1)[0], {}),
    "line 4: '3.00x' is not": (touchstone(TWO_PORT).replace("3.005 ", "3.00x "), {}),
    "line 406: the frequency does not rise": (touchstone(TWO_PORT) * 2, {}),
    "Z-parameters": (touchstone(TWO_PORT).replace(" S ", " Z "), {}),
    "is '401', but the file has 400": ("[Version] 2.0\n" + VERSION_2.rsplit("\n", 2)[0], {}),
    "has 'S31', but the file has S11": (touchstone(TWO_PORT), {"variable": "S31"}),
    "the file says 4e+09": (touchstone(TWO_PORT), {"carrier": 6e9}),
    "use a linear sweep": (npz(f=np.geomspace(3e9, 5e9, 401), H=H), {}),
    "the sweep has no phase": (csv("Freq(Hz),S21(DB)", F, db(H)), {"values": "db"}),
    "must be centred on zero": (npz(f=F - F[0], H=H, fc=CARRIER), {}),
    "line 2: damaged JSON": (qd_json(2)[:1000], AT_CARRIER),
    "expected a link of NIST Q-D": ('{"global": {}}', {}),
    "line 10: 7 lines of 5": (qd_text()[:-60], AT_CARRIER),
    "the file ends where a path": (insite_cir().rsplit("\n", 2)[0], AT_CARRIER),
    "named cir or paths": (insite_cir().replace("e-08", ""), AT_CARRIER),
    "at most 50000": ("# Receiver Set: all\n60000\n", {}),
    "more than the limit of 256 MiB": (saved(huge_hdf5), {}),
    "damaged": (hdf5({"h": h})[:3000], {}),
    "differ in rate, band or kind": (saved(scipy.io.savemat, {
        "a": {"h": h, "fs": 1e9}, "b": {"h": h, "fs": 2e9}}), {"variable": "a.h,b.h"}),
    "has 2 names, but the array has 2 x 3 x 256": (npy(samples(2, 3)), {"axes": "rx,delay"}),
    "one delay or frequency": (npy(h), {"axes": "rx,tx"}),
    "need an even number of columns": (csv("", RAYS[:, :5]), {"delay_unit": "ns"}),
    "column 2 rises": (csv("", range(256), TIMES, h[0].real), {"delay_unit": "ns"}),
    "no sweeps of one length": (qd_json(), {"axes": "frequency"}),
    "must be FIRST:STOP": (npy(h), {"span": "15"}),
    "leaves none": (npy(h), {"span": "300:"}),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals(read, message):
    content, options = REFUSALS[message]
    with pytest.raises(ValueError, match=re.escape(message)):
        read(content, **options)


def test_several_traces_of_one_parameter_are_questioned(read):
    with pytest.warns(UserWarning) as warned:
        assert len(read(TWO_TRACES)) == 2
    assert any("S21 has 2 traces" in str(warning.message) for warning in warned)


@pytest.mark.parametrize("cable", [0, 137e-9, 905e-9])
def test_segments_give_the_even_sweep_behind_any_cable(read, cable):
    def gains_at(f):
        sweep = gains() @ np.exp(-2j * np.pi * np.outer(DELAYS + cable, f))
        return read(npz(f=f, H=sweep), trim=False).normalised_gains()[0]

    even = gains_at(F)
    assert np.linalg.norm(gains_at(SEGMENTS) - even) < 1e-3 * np.linalg.norm(even)


@pytest.mark.parametrize("second", [np.linspace(5.001e9, 7e9, 801), 5.001e9 + 5e6 * np.arange(400),
                                    np.linspace(5.00001e9, 7e9, 801)])
@pytest.mark.parametrize("seed", range(8))
def test_segments_that_are_off_each_others_grid_are_joined_rightly(second, seed):
    random = np.random.default_rng(seed)
    delays, sizes = 20e-9 + random.uniform(0, 40e-9, 40), random.normal(size=40)

    def sweep(f):
        return np.exp(-2j * np.pi * np.outer(f, delays)) @ sizes

    f = np.r_[np.linspace(3e9, 5e9, 401), second]
    noise = 0.01 * np.linalg.norm(sizes) * random.normal(size=len(f))
    joined = from_segments((sweep(f) + noise)[None], f)
    truth = sweep(joined.frequencies)
    assert np.linalg.norm(joined.gains[0] - truth) < 2 * np.std(noise) * np.sqrt(len(truth))
    assert not joined.warnings


@pytest.mark.parametrize("shape", [(1, 4, 1, 1, 4, 1), (1, 5, 1, 1, 5, 1), (1, 4, 1, 2, 4, 1),
                                   (3, 1, 1, 1, 1, 1), (1, 2, 1, 2, 1, 1), (1, 1, 1, 1, 1, 1, 8)])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_sionnas_paths_lie_along_their_axis_whatever_its_length(read, shape):
    paths = np.arange(shape[-2])
    tau = np.broadcast_to(10e-9 + 7e-9 * paths**2, np.delete(shape, [-5, -3, -1]))
    responses = read(npz(a=np.ones(shape) * 1j * 0.5 ** paths[:, None], tau=tau), delay_unit="s",
                     normalise="none", **AT_CARRIER)
    assert len(responses) == np.prod(shape) // len(paths)
    assert all(np.allclose(abs(row), 0.5**paths) for row in responses.gains)


@pytest.mark.parametrize("variable, scales", [
    ("Trc1_S31,S41", [1, 4]), ("Trc1_S31,", [1]), ("S31", [3]), ("Mem_S31", [2]), ("Trc1", [1]),
    ("S[4,1]", [4])])
@pytest.mark.parametrize("as_table", [False, True])
def test_only_the_traces_that_are_named_are_taken(read, variable, scales, as_table):
    traces = {f"{name}_{half}": scale * part for scale, name in enumerate(
        ["Trc1_S31", "Mem_S31", "S31", "S41", "S11"], 1)
        for half, part in (("re", H.real), ("im", H.imag))}
    content = csv(",".join(["f", *traces]), F, *traces.values()) if as_table else npz(f=F, **traces)
    peaks = [abs(row).max() for row in read(content, variable=variable, trim=False).gains]
    unit = abs(read(npz(f=F, H=H), trim=False).gains[0]).max()
    assert np.divide(peaks, unit) == pytest.approx(scales, rel=1e-3)


def first_lines(text, count):
    return "\n".join(text.split("\n")[:count])


@pytest.mark.filterwarnings("error", "ignore::UserWarning")
@settings(derandomize=True, deadline=None, database=None, max_examples=400)
@given(st.sampled_from([first_lines(touchstone(TWO_PORT), 20), qd_json(), qd_text(), insite_cir(),
                        first_lines(FILES["Keysight CSV"][0], 24), insite_paths(),
                        FILES["named pairs"][0], csv("", RAYS), citi("RI", H.real, H.imag)]),
       st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 12),
                          st.text('0123456789e-.,[]{}#! \n"', max_size=4)), min_size=1, max_size=3))
def test_damage_gives_finite_gains_or_a_clear_error(read, content, edits):
    for place, length, replacement in edits:
        place %= len(content) + 1
        content = content[:place] + replacement + content[place + length:]
    try:
        responses = read(content, carrier=3.045e9)
    except ValueError as error:
        assert type(error.__cause__) is ValueError
        return
    assert all(np.isfinite(row).all() and row.any() for row in responses.normalised_gains())
