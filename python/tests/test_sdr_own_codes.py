# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' codes over the radio link."""

import binascii
import itertools

import air
import numpy as np
import pytest
from gnuradio import uwbstc

code = uwbstc.code
PACKETS = air.payloads(2, 60)
# [symbol][its position][antenna][symbol time][position]
ALAMOUTI = np.einsum("iat,mp->imatp", [[[1, 0], [0, 1]], [[0, -1], [1, 0]]], np.eye(2))
ON_OFF = np.array([0.0, 1.0]).reshape(2, 1, 1, 1)


def codebook_of(built_in):
    shape = (built_in.antennas(), built_in.symbol_times(), built_in.positions())
    return np.array([np.reshape(built_in.encode([index]), shape)
                     for index in range(built_in.alphabet())])


OWN = {"basis": lambda: code.from_basis(ALAMOUTI, levels=2),
       "codebook": lambda: code.from_codebook(np.random.default_rng(1).normal(size=(20, 2, 2, 2))),
       "on-off": lambda: code.from_codebook(ON_OFF),
       "differential": lambda: code.from_codebook(codebook_of(code.unitary())[::-1], True)}


@pytest.mark.parametrize("fec", ["none", "convolutional"])
@pytest.mark.parametrize("name", OWN)
def test_it_goes_over_the_air_within_full_scale(name, fec):
    sent = air.transmit(PACKETS, OWN[name](), fec=fec)
    assert abs(sent).max() == pytest.approx(air.PEAK, rel=1e-4) and abs(sent).max() <= air.PEAK
    assert air.contents(air.receive(air.impair(sent, seed=2, snr_db=25), OWN[name]())[0]) == PACKETS


def lookalike(number):
    """Codes that differ too little for a receiver to err."""
    return code.from_codebook(np.diag([1, 1 + number * 1e-5]).reshape(2, 1, 1, 2))


def test_another_code_of_the_same_shape_is_foreign():
    pdus, statistics = air.receive(air.transmit(PACKETS, lookalike(0)), lookalike(1))
    assert not pdus and statistics["foreign_packets"] == 2


def test_two_codes_with_the_same_profile_do_not_pass_for_each_other():
    numbers = {}
    for number in itertools.count():
        profile = binascii.crc_hqx(lookalike(number).digest().encode(), 0)
        if numbers.setdefault(profile, number) != number:
            break
    sent = air.transmit(PACKETS, lookalike(numbers[profile]))
    pdus, statistics = air.receive(sent, lookalike(number))
    assert not pdus and statistics["crc_errors"] == 2
