# SPDX-License-Identifier: GPL-3.0-or-later
"""How long packets wait for the air: the reading, the bound and the warning."""

import contextlib
import math
import re
import subprocess
import sys

import air
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, uwbstc

CODE = uwbstc.code.differential_ppm()
PAYLOAD = bytes(160)
DURATION = uwbstc.packet_format(CODE, uwbstc.sdr_waveform()).packet_samples(160) / air.RATE


@contextlib.contextmanager
def running(transmitter, *chain):
    graph = gr.top_block()
    graph.connect(transmitter, *chain)
    graph.start()
    try:
        yield graph
    finally:
        graph.stop()
        graph.wait()


def offer(transmitter, count=1):
    """Sends packets, and waits until each is taken or dropped."""
    total = transmitter.packets() + transmitter.dropped() + count
    for _ in range(count):
        transmitter.send(PAYLOAD)
    air.wait_until(lambda: transmitter.packets() + transmitter.dropped() == total)


class Radio(gr.sync_block):
    """Takes no more samples than it is allowed."""

    def __init__(self):
        super().__init__("radio", [np.complex64], None)
        self.allowed = 0

    def work(self, inputs, _):
        return min(len(inputs[0]), self.allowed - self.nitems_read(0))


def test_the_delay_counts_the_packets_in_the_modem():
    transmitter, radio = uwbstc.sdr_transmitter(CODE), Radio()
    output_buffer = 2**17 / air.RATE
    with running(transmitter, radio):
        offer(transmitter, 10)
        assert transmitter.queued() == 0
        assert 10 * DURATION - output_buffer <= transmitter.delay() <= 10 * DURATION
        radio.allowed = 1 << 40
        air.wait_until(lambda: transmitter.delay() == 0)


def test_a_restart_forgets_the_packets_that_it_loses():
    transmitter, radio = uwbstc.sdr_transmitter(CODE), Radio()
    with running(transmitter, radio) as graph:
        offer(transmitter, 10)
        graph.stop()
        graph.wait()
        graph.start()
        assert transmitter.delay() == 0


@pytest.mark.parametrize("max_delay", [0, 0.2])
def test_too_much_traffic_waits_ever_longer_unless_it_is_bounded(max_delay):
    """The radio's clock is the test's. PDUs come a quarter faster than the air carries them."""
    now, arrivals, readings = 0.0, [], []
    radio = blocks.tag_debug(gr.sizeof_gr_complex, "", "tx_time")
    radio.set_display(False)
    radio.set_save_all(True)
    transmitter = uwbstc.sdr_transmitter(CODE, clock=lambda: now, lead=0.05, max_delay=max_delay)
    with running(transmitter, radio):
        for now in np.arange(200) * DURATION / 1.25:
            delay = transmitter.delay()
            offer(transmitter)
            if transmitter.packets() > len(arrivals):
                arrivals.append(now)
                readings.append(delay)
            air.wait_until(lambda: radio.nitems_read(0) == round(
                len(arrivals) * DURATION * air.RATE))

    waits = np.array([sum(pmt.to_python(tag.value)) for tag in radio.current_tags()]) - arrivals
    np.testing.assert_allclose(readings, waits, atol=1e-9)
    if max_delay:
        assert max_delay - DURATION < waits.max() <= max_delay
        assert len(waits) > 200 / 1.25  # The air stays full.
    else:
        assert transmitter.dropped() == 0 and waits[-1] > 0.05 + 199 * DURATION * 0.2


def test_a_bound_without_a_clock_counts_what_a_driver_has_swallowed():
    """Each packet lasts seconds on the air, but none of them stays in the flowgraph."""
    transmitter = uwbstc.sdr_transmitter(CODE, uwbstc.sdr_waveform(1e4), max_delay=100)
    duration = DURATION * air.RATE / 1e4
    with running(transmitter, blocks.null_sink(gr.sizeof_gr_complex)):
        for _ in range(40):
            offer(transmitter)
        assert transmitter.packets() == pytest.approx(100 / duration + 1, abs=2)
        assert transmitter.booked_until() == 0


def test_a_bound_holds_while_the_radio_takes_nothing():
    """At this rate the host's time would let every packet pass."""
    rate = 1e9
    duration = DURATION * air.RATE / rate
    transmitter = uwbstc.sdr_transmitter(CODE, uwbstc.sdr_waveform(rate), max_delay=5 * duration)
    radio = Radio()
    with running(transmitter, radio):
        for _ in range(30):
            offer(transmitter)
        assert 5 <= transmitter.packets() <= 6 + 2**17 / rate / duration


def test_a_bound_below_the_lead_is_refused():
    with pytest.raises(ValueError, match="at least the lead of 0.1 s, not 0.05"):
        uwbstc.sdr_transmitter(clock=lambda: 0.0, max_delay=0.05)


TRAFFIC = """
import sys, time
from gnuradio import blocks, gr, uwbstc
graph = gr.top_block()
senders = [uwbstc.sdr_transmitter(uwbstc.code.differential_ppm(), clock=lambda: 0.0,
                                  max_delay=float(word)) for word in sys.argv[1:]]
for sender in senders:
    graph.connect(sender, blocks.null_sink(gr.sizeof_gr_complex))
graph.start()
for batch in (100, 101):
    for sender in senders:
        while sender.packets() + sender.dropped() < batch:
            count = sender.packets() + sender.dropped()
            sender.send(bytes(160))
            while sender.packets() + sender.dropped() == count:
                time.sleep(0.001)
    time.sleep(1.05 if batch == 100 else 0)  # the period of the log
graph.stop()
graph.wait()
print("dropped:", *(sender.dropped() for sender in senders))
"""


def test_the_log_tells_of_a_growing_delay_and_of_every_drop():
    log = subprocess.run([sys.executable, "-c", TRAFFIC, "0", "0.3", str(math.inf)], text=True,
                         stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=True).stdout
    assert re.search(r"packets wait \d\.\d s for the air: .*max_delay", log)
    drops = sum(map(int, re.findall(r"max_delay of 0.3 s: dropped (\d+) more", log)))
    assert drops == 101 - math.ceil(0.2 / DURATION) and f"dropped: 0 {drops} 0" in log
    assert len(log.splitlines()) < 20
