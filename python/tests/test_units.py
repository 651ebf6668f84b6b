# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers with units, and lists of Eb/N0."""

import math

import numpy as np
import pytest
from gnuradio.uwbstc._support import units
from gnuradio.uwbstc._sweeps.ebn0 import parse_ebn0_list
from hypothesis import given, settings
from hypothesis import strategies as st

PARSERS = [units.parse_time, units.parse_rate, units.parse_frequency, units.parse_count,
           units.parse_number]
seeded = settings(derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize("parse, spellings, value", [
    (units.parse_time, ["10ns", "10 ns", "10n", "1e-8", "0.01us", "0.01µs", 1e-8], 10e-9),
    (units.parse_rate, ["30.72M", "30.72MS/s", "30720 kHz", "30.72Msps", 30720000], 30.72e6),
    (units.parse_frequency, ["-120k", "-0.12MHz", np.float32(-120e3)], -120e3),
    (units.parse_count, ["1e6", "1M", "1000k", 1e6, np.int64(10**6)], 10**6),
    (units.parse_seed, ["18446744073709551615", 2**64 - 1], 2**64 - 1),
])
def test_spellings_give_the_very_same_value(parse, spellings, value):
    assert {parse(spelling) for spelling in spellings} == {value}


@pytest.mark.parametrize("parse", PARSERS)
@pytest.mark.parametrize("value", ["", "nan", "inf", "1e999", "ten", "1,5", "3 parsec", True, None,
                                   math.nan, [1], "9" * 5000])
def test_nonsense_is_refused(parse, value):
    with pytest.raises(ValueError, match="expected"):
        parse(value)


@pytest.mark.parametrize("parse, text", [
    (units.parse_time, "-1ns"), (units.parse_time, "20G"), (units.parse_rate, "0"),
    (units.parse_rate, "4m"), (units.parse_count, "1.5"), (units.parse_count, "-1")])
def test_a_refusal_names_the_value(parse, text):
    with pytest.raises(ValueError, match=text):
        parse(text)


@seeded
@given(st.text("0123456789.eE+-:, nsGMkinf٣", max_size=12) | st.text(max_size=5))
def test_any_text_gives_a_number_or_a_value_error(text):
    for parse in [*PARSERS, parse_ebn0_list]:
        try:
            assert not np.isnan(parse(text)).any()
        except ValueError as error:
            assert "expected" in str(error)


@seeded
@given(st.floats(1e-13, 0.9))
def test_a_formatted_time_reads_back(seconds):
    assert units.parse_time(units.format_quantity(seconds, "s")) == pytest.approx(seconds, 1e-5, 0)


@pytest.mark.parametrize("values, expected", [
    ("10:2:15", [10, 12, 14]), ("0:0.1:0.3", [0, 0.1, 0.2, 0.3]), ("2:-2:-2", [2, 0, -2]),
    ("10,12dB,10,inf", [10, 12, math.inf]), (np.arange(4) * 0.1, [0, 0.1, 0.2, 0.3]), (7, [7])])
def test_ebn0_lists(values, expected):
    assert parse_ebn0_list(values) == expected


@pytest.mark.parametrize("values", ["1:5", "0:0:1", "5:1:0", "0:1e-300:1", "nan", "-inf", "300",
                                    "1,,2", [], range(10**12), np.linspace(0, 1, 201)])
def test_bad_ebn0_lists(values):
    with pytest.raises(ValueError, match="expected"):
        parse_ebn0_list(values)
