# SPDX-License-Identifier: GPL-3.0-or-later
"""A source and its relays as functions, and Rayleigh fading between them."""

import air
import numpy as np
from gnuradio import gr, uwbstc

WAVEFORM = uwbstc.sdr_waveform()


def source(made, packets, waveform=WAVEFORM, fec="none", turnaround=1e-3):
    return air.transmit(packets, made, waveform, fec, turnaround=turnaround)[0]


def forward(heard, made, index=0, waveform=WAVEFORM):
    graph, relay = gr.top_block(), uwbstc.sdr_relay(made, waveform, index, "none")
    graph.connect(air.source_of(heard.astype(np.complex64)), relay)
    return air.outputs_of(relay, graph)[0]


def noise_at(random, samples, snr_db):
    return air.noise(random, samples.shape, air.PEAK ** 2 / 10 ** (snr_db / 10))


def lost_in_fading(made, ebn0_db, packets, seed):
    """Of so many coded packets of 16 bytes. Each has new channels, all of the same mean gain."""
    random = np.random.default_rng(seed)
    sent = source(made, air.payloads(packets, 16, seed), fec="convolutional")
    snr_db = ebn0_db - uwbstc.packet_format(made, WAVEFORM).ebn0_db(0)

    def faded(samples):
        return (samples.reshape(packets, -1) * air.noise(random, (packets, 1), 1.0)).ravel()

    heard = faded(sent) + noise_at(random, sent, snr_db)
    for index in range(made.relays()):
        heard += faded(forward(faded(sent) + noise_at(random, sent, snr_db), made, index))
    return packets - len(air.receive(heard[None], made)[0])
