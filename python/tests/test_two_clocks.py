# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers follow a second clock, on samples that SciPy has stretched."""

import numpy as np
import pytest
from flowgraphs import run_chain
from gnuradio import uwbstc
from gnuradio.uwbstc import code
from scipy.ndimage import map_coordinates
from scipy.signal import fftconvolve

BURST = 64
#: The paper's pulse in shorter slots. A burst then drifts as far at 200 ppm as at 40 in its.
SHORT_SLOTS = uwbstc.waveform.gaussian(slot=20e-9)


def stretched_burst(made, waveform, ppm, ebn0_db, seed):
    """The symbols of one burst, and its samples and tag at a receiver with its own clock."""
    random = np.random.default_rng(seed)
    symbols = random.integers(0, made.alphabet(), BURST * made.symbols_per_codeword())
    sinks = run_chain([symbols], [uwbstc.transmitter(made, waveform, BURST, "symbols")], "if")
    model = uwbstc.channel_model.named("cm1")
    length = len(sinks[0].data())
    samples = sum(fftconvolve(sink.data(), model.response(20e9, 2 * seed + antenna))[:length]
                  for antenna, sink in enumerate(sinks))
    samples = map_coordinates(samples, [np.arange(length) * (1 + ppm * 1e-6)], order=5)
    samples += random.normal(0, np.sqrt(10**(-ebn0_db / 10) / 2), length)
    return symbols, samples, sinks[0].tags()


@pytest.mark.parametrize("made, waveform, ppm, ebn0_db, settings", [
    (code.unitary(4, 1), SHORT_SLOTS, 200, 11, dict(receiver="weighted")),
    (code.unitary(3, 2), SHORT_SLOTS, 200, 15, dict(receiver="template")),
    (code.real_golden(2, 2), None, 40, 20, dict(csi="pilot")),
    (code.stomp(2, 2, 4), uwbstc.waveform.gaussian(derivative=2, slot=40e-9), 100, 24, {}),
], ids=["weighted", "template", "rake", "stomp"])
@pytest.mark.parametrize("share", [-1, 0.7])
def test_a_burst_that_drifts_is_decoded(made, waveform, ppm, ebn0_db, settings, share):
    waveform = waveform or uwbstc.waveform.for_code(made)
    symbols, samples, tags = stretched_burst(made, waveform, share * ppm, ebn0_db, 1)

    def errors(stages):
        sink, = run_chain([samples], stages, "fi", tags)
        return np.count_nonzero(sink.data() != symbols)

    bare = [uwbstc.correlator_bank(made, waveform), uwbstc.decoder(made, waveform, **settings),
            uwbstc.burst_deframer()]
    assert errors(bare) > 0.1 * len(symbols)
    for clock_ppm in (ppm, 0)[:1 + (ppm <= 100)]:  # up to 100 ppm it need not be told
        assert errors([uwbstc.receiver(made, waveform, burst=BURST, item="symbols",
                                       clock_ppm=clock_ppm, **settings)]) == 0


@pytest.mark.parametrize("ppm", [40, -25])
def test_a_rake_without_training_does_not_lock_onto_a_wrong_slope(ppm):
    link = uwbstc.Link("real-golden", rx=2, clock_offset=ppm)
    errors = uwbstc.fast_simulator(link.make_setup()).run(16, 200, 1).symbol_errors
    assert errors.max() < link.symbols_per_burst / 5
