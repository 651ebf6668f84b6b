# SPDX-License-Identifier: GPL-3.0-or-later
"""A guess that could be wrong is refused, and the advice leads to the right channel."""

import re

import numpy as np
import pytest
from channel_files import (
    BAND, CARRIER, DELAYS, FREQUENCIES, SIZES, TIMES, assert_is_the_room, csv, db, degrees, gains,
    insite_paths, network, npy, npz, qd_json, reader, samples, sweeps, touchstone)

read = pytest.fixture(reader, scope="module")

F, H, h = FREQUENCIES, sweeps(), samples(6)
SWEPT = {"sample_rate": 2.005e9, "carrier": CARRIER, "axes": "frequency"}
SETTINGS = np.c_[np.arange(6) % 2, np.tile([2, 1024, 64], (6, 1)), 9000 + np.arange(6)]
CIR_NAMES = ",".join(f"CIR{n}" for n in range(256))
PATH_LOSS = 10 ** np.random.default_rng(3).normal(size=(400, 1))

# A file, what its owner would answer if asked, and how many responses it has.
CASES = {
    "levels in dBm": (csv("", db(h[0]) - 30), {"values": "db", **BAND}, 1),
    "levels round 0 dB": (csv("", db(h[0]) + 50), {"values": "db", **BAND}, 1),
    "levels above 0 dB": (csv("gain", db(h[0]) + 160), {"values": "db", **BAND}, 1),
    "levels with times": (csv("time (s),value", TIMES, db(h[0])), {"values": "db", **BAND}, 1),
    "a table of rays in dB": (csv("", DELAYS * 1e9, db(SIZES / SIZES[0])),
                              {"delay_unit": "ns", "values": "db"}, 1),
    "a power delay profile": (npz(pdp=abs(h) ** 2), {"values": "power", **BAND}, 6),
    "features, then magnitudes": (
        csv("NLOS,CH,PREAM_LEN,PRFR,FP_AMP1," + CIR_NAMES, SETTINGS, 1e6 * abs(h)),
        {"values": "magnitude", **BAND}, 6),
    "the same without names": (npy(np.c_[SETTINGS, 1e6 * abs(h)]),
                               {"values": "magnitude", "span": "5:", **BAND}, 6),
    "a time stamp in each row": (csv("time," + CIR_NAMES, np.arange(6), abs(h)), {
        "layout": "rows", "delay_unit": "s", "values": "magnitude", **BAND}, 6),
    "time stamps beside an array": (npz(h=h, t=np.arange(6.0)),
                                    {"axes": "response,delay", "delay_unit": "s", **BAND}, 6),
    "pairs of delay and gain": (
        csv("", *[np.r_[DELAYS * 1e9, 70:74], np.r_[SIZES, [-1e-5] * 4]] * 2),
        {"delay_unit": "ns"}, 2),
    "a sweep without names": (csv("", F, H.real, H.imag),
                              {"frequency_unit": "Hz", "layout": "iq"}, 1),
    "a sweep in GHz and dB": (csv("", F / 1e9, db(H), degrees(H)),
                              {"frequency_unit": "GHz", "layout": "db-deg"}, 1),
    "formatted data": (csv("Frequency,Formatted Data,Formatted Data", F, abs(H), degrees(H)),
                       {"layout": "mag-deg"}, 1),
    "a magnitude that is in dB": (csv("freq,mag,phase_deg", F, db(H), degrees(H)),
                                  {"values": "db"}, 1),
    "frequencies without a unit": (npz(f=F / 1e9, H=H), {"frequency_unit": "GHz"}, 1),
    "sweeps without frequencies": (npy(sweeps(3)), {"layout": "rows", **SWEPT}, 3),
    "a sweep as I and Q": (csv("re,im", H.real, H.imag), SWEPT, 1),
    "a sweep the other way": (touchstone(network(2, (1, 2))), {"variable": "S12"}, 1),
    "a trace saved as one port": (touchstone(network(1, (1, 1))), {"variable": "S11"}, 1),
    "four ports": (touchstone(network(4, (3, 1), (3, 2))), {"variable": "S31,S32"}, 2),
    "I and Q on the last axis": (npy(np.stack([h.real, h.imag], -1)),
                                 {"axes": "response,delay,iq", **BAND}, 6),
    "more positions than samples": (npy(PATH_LOSS * samples(400)), {"layout": "rows", **BAND}, 400),
    "more snapshots than samples": (npy(samples(300, 2).transpose(0, 2, 1)),
                                    {"axes": "response,delay,rx", **BAND}, 600),
    "rays without phase": (insite_paths(with_phase=False), {"values": "db"}, 1),
    "rays without a carrier": (qd_json(), {"carrier": CARRIER}, 2),
}


@pytest.mark.parametrize("name", CASES)
def test_answering_each_question_truly_gives_the_room(read, name):
    """Each round gives only the first option that is asked for, and that the owner knows."""
    content, known, count = CASES[name]
    given = {}
    while True:
        try:
            responses = read(content, **given)
            break
        except ValueError as error:
            asked = [option for option in re.findall(r"(\w+) \(--channel-", str(error))
                     if option in known and option not in given]
            assert asked, error
            given[asked[0]] = known[asked[0]]
    assert given
    assert_is_the_room(responses, count)


@pytest.mark.parametrize("content, options, asked", [
    (npy(samples(2, 3).transpose(0, 2, 1)), {"layout": "rows", **BAND}, "axes"),
    (npy(samples(2, 3).transpose(0, 2, 1)), {"layout": "columns", **BAND}, "axes"),
    (csv("", F, H.real, H.imag), {"layout": "columns", **BAND}, "frequency_unit"),
    (csv("", F, H.real, H.imag), {"layout": "iq", "delay_unit": "ns", **BAND}, "frequency_unit"),
    (csv("", F / 1e9, H.real, H.imag), {"layout": "iq", "delay_unit": "ns"}, "axes"),
    (csv("", F, db(H), degrees(H)), {"layout": "iq", "frequency_unit": "Hz"}, "layout"),
    (csv("", F, db(H), np.angle(H)), {"layout": "db-deg", "frequency_unit": "Hz"}, "layout"),
    (csv("", db(h[0])), {"values": "power", **BAND}, "values"),
    (npy(h), {"mimo": True, **BAND}, "axes"),
], ids=range(9))
def test_a_wrong_answer_that_the_numbers_belie_is_refused(read, content, options, asked):
    with pytest.raises(ValueError, match=rf"{asked} \(--channel-"):
        read(content, **options)


@pytest.mark.parametrize("content, options, doubt", [
    (npy(np.r_[h, samples(1)[:, 150:].repeat(3, 1)[:, :256]]), {"layout": "rows", **BAND},
     r"number 7\) no first path stands out"),
    (npz(f=F, H=np.exp(2j * np.pi * np.outer(F, 5e-9 * np.arange(9)))
         @ 0.6 ** np.arange(9)), {}, "time ran backwards"),
    (npz(f=F[::8], H=H[::8]), {}, "smaller step"),
    (npy(np.r_[0.01, np.zeros(1500), h[0]]), BAND, "--channel-span"),
    (csv("", DELAYS * 1e9, gains().real), {"delay_unit": "us"}, "not those of a radio channel"),
    (npz(a=gains(2), tau=DELAYS[:4]), BAND, "'tau' does not fit"),
    (npy(h.view(float)), BAND, "I and Q in turn"),
], ids=range(7))
def test_what_is_not_physical_is_questioned_aloud(read, content, options, doubt):
    with pytest.warns(UserWarning) as warned:
        report = read(content, **options).report()
    assert any(re.search(doubt, str(warning.message)) for warning in warned)
    assert any(re.search(f"Warning: .*{doubt}", line) for line in report)
