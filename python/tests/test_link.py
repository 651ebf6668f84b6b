# SPDX-License-Identifier: GPL-3.0-or-later
"""Link: its defaults, its refusals and the objects that it makes."""

import dataclasses
import pickle

import numpy as np
import pytest
from gnuradio import uwbstc
from gnuradio.uwbstc import Link
from gnuradio.uwbstc.link._settings import CODES, SETTINGS


def test_the_fields_are_the_settings_of_the_command_line():
    assert [field.name for field in dataclasses.fields(Link)] == list(SETTINGS)


@pytest.mark.parametrize("code", CODES)
def test_the_default_waveform_is_that_of_the_paper(code):
    link = Link(code)
    ours, paper = link.make_waveform(), uwbstc.waveform.for_code(link.make_code())
    np.testing.assert_array_equal(ours.pulse(), paper.pulse())
    assert ours.slot_samples() == paper.slot_samples()
    assert ours.frame_samples(link.make_code()) == paper.frame_samples(link.make_code())


@pytest.mark.parametrize("link", [
    *({"code": code} for code in CODES),
    {"code": "stomp", "channel": "flat", "csi": "pilot"},
    {"code": "relay", "relays": 2, "rho": [1, 2], "beta1": 1.0, "hops": 3},
    {"code": "uncoded", "fingers": 0, "slot": "20ns", "csi": "pilot"}])
def test_a_link_survives_pickling_and_its_own_repr(link):
    link = Link(**link)
    assert {pickle.loads(pickle.dumps(link)), eval(repr(link))} == {link}


@pytest.mark.parametrize("given, expected", [
    ({}, {"positions": 4, "theta": 1, "receiver": "weighted", "window": 10e-9, "csi": None}),
    ({"code": "real-golden"}, {"csi": "perfect", "pilots": 0, "fingers": 5, "window": None}),
    ({"code": "real-golden", "csi": "pilot"}, {"pilots": 8, "pilot_energy": 1}),
    ({"code": "uncoded", "channel": "AWGN"}, {"channel": "awgn", "fingers": 1}),
    ({"code": "golden", "pulse_duration": "1ns"}, {"slot": 1e-9, "frame": 100e-9}),
    ({"code": "stomp", "channel": "flat"}, {"slot": 0.7e-9, "training": None}),
    ({"code": "stomp", "channel": "flat", "csi": "pilot"}, {"slot": 0.7e-9, "training": "overlay"}),
    ({"code": "stomp", "csi": "pilot"}, {"slot": 100e-9, "training": "ahead"}),
    ({"code": "relay", "relays": 2, "rho": 4, "beta1": 1}, {"rho": (4, 4), "beta2": 0.5}),
    ({"code": "golden", "csi": "auto"}, {"csi": "perfect"}),
    ({"code": "golden", "csi": "auto", "pilots": 2}, {"csi": "pilot"}),
    ({"slot": "4ns"}, {"window": 4e-9})])
def test_defaults_follow_the_other_settings(given, expected):
    link = Link(**given)
    assert {name: getattr(link, name) for name in expected} == expected


def test_replace_chooses_the_defaults_anew():
    link = Link("real-golden", rx=2).replace(csi="pilot", channel="flat")
    assert (link.rx, link.pilots, link.fingers) == (2, 8, 1)


@pytest.mark.parametrize("code, name, value", [
    ("unitary", "levels", 2), ("unitary", "fingers", 5), ("unitary", "csi", "perfect"),
    ("unitary", "receiver", "ml"), ("unitary", "rho", 2), ("unitary", "hop_seed", 1),
    ("differential-ppm", "theta", 1), ("golden", "window", 1e-9), ("golden", "pilots", 4),
    ("golden", "receiver", "pair"), ("relay", "tx", 2), ("stomp", "training", "ahead")])
def test_a_setting_without_effect_is_refused(code, name, value):
    with pytest.raises(ValueError, match=f"{name} does not apply"):
        Link(code, **{name: value})


@pytest.mark.parametrize("settings, named", [
    ({"theta": 4}, "theta"), ({"window": 900e-9}, "window"), ({"sample_rate": 1e9}, "sample_rate"),
    ({"rx": 0}, "antennas"), ({"positions": 2**40}, "positions"), ({"code": "silver"}, "stomp"),
    ({"channel": "cm5"}, "cm4"), ({"code": "relay", "positions": 4}, "positions"),
    ({"code": "relay", "relays": 3, "rho": (1, 2)}, "rho"), ({"window": float("nan")}, "window")])
def test_an_impossible_setting_is_named(settings, named):
    with pytest.raises(ValueError, match=named):
        Link(**settings)


@pytest.mark.parametrize("settings, overhead", [
    ({"burst": 10}, 0.1), ({"code": "golden"}, 0),
    ({"code": "real-golden", "csi": "pilot", "pilots": 4, "pilot_energy": 2, "burst": 64}, 1 / 8),
    ({"code": "stomp", "csi": "pilot", "pilots": 3, "burst": 30}, 0.1),
    ({"code": "stomp", "csi": "pilot", "channel": "flat", "pilot_energy": 0.5}, 0.5)])
def test_overhead(settings, overhead):
    assert Link(**settings).overhead == pytest.approx(overhead)


def test_the_known_channel_receiver_has_perfect_knowledge_and_no_other():
    assert Link(receiver="known-channel", csi="perfect") == Link(receiver="known-channel")
    with pytest.raises(ValueError, match="known-channel has perfect"):
        Link(receiver="known-channel", csi="none")
