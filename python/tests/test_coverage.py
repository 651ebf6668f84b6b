# SPDX-License-Identifier: GPL-3.0-or-later
"""coverage(): the link budget against closed forms, and the search against known curves."""

import math

import numpy as np
import pytest
from scipy import optimize, special

from gnuradio.uwbstc import Link, Spectrum, channel_model, coverage, sweep, theory
from gnuradio.uwbstc._coverage.search import ErrorFloor, search
from gnuradio.uwbstc._sweeps.tally import Rate

QUICK = {"jobs": 1, "progress": False}
#: In W/Hz, with a noise figure of 7 dB.
NOISE = 1.380649e-23 * 290 * 10**0.7


def friis_m(joules_per_bit, ebn0, frequency=4e9):
    return 299792458 / (4 * math.pi * frequency) * math.sqrt(joules_per_bit / NOISE / ebn0)


def binary_ppm(**settings):
    return Link("uncoded", **{"levels": 1, "channel": "awgn", **settings})


def test_uncoded_over_awgn_has_the_range_of_friis():
    """Binary PPM errs at Q(sqrt(Eb/N0))."""
    for row, rate in zip(coverage(binary_ppm(), "10M,50M", ber=1e-5, power_dbm=0).rows, (1e7, 5e7)):
        assert row["method"] == "exact" and row["range_low_m"] == row["range_high_m"]
        assert row["range_m"] == pytest.approx(friis_m(1e-3 / rate, special.ndtri(1e-5) ** 2))


@pytest.mark.parametrize("gain", [1, 1e-3])
def test_a_simulation_finds_that_range_whatever_the_channels_own_gain(gain):
    link = binary_ppm(channel=channel_model.from_taps([[gain]]), fingers=1)
    row, = coverage(link, 1e7, ber=1e-3, errors=400, **QUICK).rows
    assert row["method"] == "counted"
    assert row["channel_gain_db"] == pytest.approx(20 * math.log10(gain), abs=1e-4)
    assert row["range_low_m"] < friis_m(1e-11, special.ndtri(1e-3) ** 2) < row["range_high_m"]
    assert row["range_high_m"] / row["range_low_m"] < 1.02


def test_the_mean_gain_of_a_model_is_taken_out():
    """Shadowing of 3 dB has a mean of 1.04 dB. The slope of 4a-cm2 favours a low pulse."""
    links = [binary_ppm(channel="cm1"), binary_ppm(channel="4a-cm2"),
             binary_ppm(channel="4a-cm2", band_low=5e9, band_high=5e9)]
    gains = [row["channel_gain_db"] for row in coverage(links, simulate=False).rows]
    assert gains == pytest.approx([10 * math.log10(math.e) * (0.3 * math.log(10))**2 / 2, 2.5, 0],
                                  abs=0.2)


def test_training_takes_its_share_of_the_legal_power():
    link = Link("stomp", channel="flat", csi="pilot", training="ahead", pilots=2, pilot_energy=4,
                burst=8, waveform="for-mask", bit_rate=1e7)
    row, = coverage(link, mask="fcc-indoor").rows
    legal_dbm = Spectrum(link).limit().power_dbm
    # Half the energy of the 10 codewords is the data's.
    joules_per_bit = 10 ** (legal_dbm / 10 - 3) * 10 / 1e7 / 2 / 8
    assert [row["total_power_dbm"], row["net_bit_rate"]] == pytest.approx([legal_dbm, 8e6])
    assert row["range_m"] == pytest.approx(
        friis_m(joules_per_bit, 10 ** (row["ebn0_db"] / 10), row["frequency"]))


def test_relays_pay_for_what_they_really_send():
    link = Link("relay", channel="awgn", bit_rate=1e7)
    result = coverage(link, ber=1e-2, errors=1000, **QUICK)
    nominal = sweep(link, range(0, 12), errors=1000, **QUICK).ebn0_for(1e-2, "ber").value
    extra = 10 * math.log10(link.energy(nominal))
    assert extra > 0.4 and result.rows[0]["ebn0_db"] == pytest.approx(nominal + extra, abs=0.2)
    assert any("relays" in line for line in result.assumptions)


def test_with_error_correction_the_target_is_that_of_the_data_bits():
    link = Link("bpsk", channel="awgn", fec="convolutional")
    row, = coverage(link, 1e7, ber=1e-3, errors=50, **QUICK).rows
    needed = sweep(link, "2:0.5:3.5", errors=50, seed=1, **QUICK).ebn0_for(1e-3, "coded_ber")
    assert row["method"] == "counted" and row["bit_rate"] == 1e7
    assert row["ebn0_db"] == pytest.approx(
        needed.value, abs=math.hypot(needed.margin, row["ebn0_db_margin"]))
    assert row["range_m"] == pytest.approx(friis_m(1e-11, 10 ** (row["ebn0_db"] / 10)))


def test_a_target_that_is_too_low_to_count_needs_rare():
    link = Link("stomp", rx=2, channel="flat", burst=4)
    exact, = coverage(link, ber=1e-9).rows
    # It changes no error rate, but no formula knows that.
    link = link.replace(preamble=1)
    assert "give --rare" in coverage(link, ber=1e-9).rows[0]["note"]
    row, = coverage(link, ber=1e-9, rare=True, errors=30, **QUICK).rows
    assert row["method"] == "rare" and row["range_low_m"] < exact["range_m"] < row["range_high_m"]
    assert theory.exact_ber(link.replace(preamble=None), exact["ebn0_db"]) == pytest.approx(1e-9)


@pytest.mark.parametrize("settings, options, note", [
    ({}, {"bit_rates": "2G"}, "can be at most 1 Gbit/s"),
    ({}, {"mask": "fcc-indoor"}, "not legal"),
    ({"positions": 3, "fec": "convolutional"}, {"mask": "etsi"}, "power of two"),
    ({"waveform": "hrp", "hrp_channel": 0}, {"mask": "fcc-indoor"}, "outside 3.1 to 10.6 GHz"),
    ({"channel": "cm3"}, {"bit_rates": "100M", "ber": 1e-4}, "floor at a BER of"),
    ({"tone": 5e9, "sir": -30}, {"ber": 1e-4}, "floor at a BER of"),
    ({"channel": "flat", "preamble": 1}, {"ber": 1e-3, "symbols": 1e5}, "too low to count"),
    ({"jitter": 1e-12}, {"ber": 1e-9, "rare": True, "errors": 10}, "jitter"),
], ids=["fast", "papers' pulse", "no spectrum", "band", "echoes", "tone", "cap", "not rare"])
def test_a_row_has_a_note_in_place_of_a_number(settings, options, note, caplog):
    result = coverage(binary_ppm(burst=8, **settings), **options, **QUICK)
    row, = result.rows
    assert note in row["note"] and not caplog.records
    assert np.isnan([row[key] for key in ("ebn0_db", "range_m", "range_high_m")]).all()


def test_the_plot_has_a_line_for_each_link_and_keeps_names_as_text(tmp_path):
    def own(_):
        raise AssertionError

    own.__name__ = "$x^$"
    result = coverage([binary_ppm(), binary_ppm(receiver=own)], "50M,10M", simulate=False)
    axes, = result.plot(tmp_path / "range.png").axes
    assert list(axes.lines[0].get_xdata()) == [10, 50]
    assert list(axes.lines[0].get_ydata()) == [row["range_m"] for row in result.rows[1::-1]]
    assert r"\$x^\$ (none at 10, 50 Mbit/s)" in axes.get_legend().get_texts()[1].get_text()
    coverage(binary_ppm(), "2G").plot(tmp_path / "empty.png")


@pytest.mark.parametrize("options, message", [
    ({"ber": 0.5}, "ber: expected from 1e-12 to 0.1, not 0.5"), ({"bit_rates": []}, "at least one"),
    ({"mask": "japan"}, "mask: expected one of"), ({"exponent": 0}, "exponent: expected from 1"),
    ({"mask": "etsi", "power_dbm": 0}, "not both"), ({"rare": "no"}, "True or False")])
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        coverage(binary_ppm(), **options)


def counter(curve, random, errors=100, most=3e7):
    """Counts independent errors, with exact Poisson intervals."""
    def measure(ebn0_db):
        rate = curve(10 ** (min(ebn0_db, 300) / 10))
        wrong, bits = errors, random.gamma(errors) / max(rate, 1e-300)
        if bits > most:
            wrong, bits = random.poisson(rate * most), most
        return Rate(wrong / bits, special.gammaincinv(wrong, 0.025) / bits if wrong else 0,
                    special.gammaincinv(wrong + 1, 0.975) / bits)
    return measure


@pytest.mark.parametrize("curve", [
    lambda snr: special.ndtr(-math.sqrt(snr)), lambda snr: special.ndtr(-math.sqrt(300 * snr)),
    lambda snr: math.atan(snr**-0.5) / math.pi, lambda snr: 3e-6 + 0.5 / (1 + snr / 4)**2,
], ids=["steep", "early", "shallow", "low floor"])
def test_the_searchs_intervals_hold_the_truth(curve):
    true = optimize.brentq(lambda ebn0_db: curve(10 ** (ebn0_db / 10)) - 1e-5, -50, 150)
    measure = counter(curve, np.random.default_rng(1))
    found = [search(measure, 1e-5, 100, 0, 30) for _ in range(300)]
    assert 0.91 < np.mean([abs(value - true) < margin for value, margin in found]) < 0.99


def test_a_floor_just_above_the_target_never_gives_a_number():
    measure = counter(lambda snr: 1.3e-5 + 0.5 / (1 + snr / 4)**2, np.random.default_rng(1))
    for _ in range(100):
        with pytest.raises(ErrorFloor):
            search(measure, 1e-5, 100, 0, 30)


def test_a_pulse_for_another_mask_gets_a_warning(caplog):
    link = Link("bpsk", channel="awgn", waveform="for-mask")
    coverage(link, "10M", mask="fcc-indoor")
    assert "fitted" not in caplog.text
    coverage(link, "10M", mask="fcc-handheld")
    assert "fitted to the mask fcc-indoor" in caplog.text
