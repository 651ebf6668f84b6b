# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds and runs the flowgraphs of a link_setup."""

import math
from collections.abc import Sequence
from typing import Any

from gnuradio import blocks, gr

from .. import uwbstc_python as core


class Graph:
    """A flowgraph that is built stage by stage, and that says why it failed."""

    def __init__(self, *sources: Any) -> None:
        self._top = gr.top_block()
        self._blocks = list(sources)
        self._excused: list[Any] = []
        #: The open outputs of the last stage, each as (block, port).
        self.ends = [end for source in sources for end in _outputs(source)]

    def add(self, block: Any, ends: Sequence[Any] | None = None) -> Any:
        """Feeds a block from `ends`, by default those of the last stage, and returns it."""
        for port, end in enumerate(self.ends if ends is None else ends):
            self._top.connect(end, (block, port))
        self._blocks.append(block)
        self.ends = _outputs(block)
        return block

    def add_transmitter(self, setup: core.link_setup, waveform: core.waveform, symbols: Any,
                        tags: Sequence[Any] = ()) -> None:
        """Begins a branch that ends in the transmit antennas."""
        self.add(blocks.vector_source_i(symbols.tolist(), tags=list(tags)), [])
        self.add(core.transmitter(setup.code, waveform, setup.burst, "symbols", max_wait=math.inf,
                                  preamble=setup.preamble))

    def add_silence(self, after: int, samples: int) -> None:
        """Lengthens streams of `after` samples, unless that is more than stream_mux can count."""
        if after < 2**31:
            self.ends = [(self.add(blocks.stream_mux(gr.sizeof_float, [after, samples]),
                                   [end, self.add(blocks.null_source(gr.sizeof_float), [])]), 0)
                         for end in self.ends]

    def add_digitiser(self, setup: core.link_setup) -> None:
        """The receiver's filter and ADC, unless they are ideal."""
        if has_digitiser(setup):
            self.add(core.digitiser(setup.waveform, setup.antennas, setup.rx_filter, setup.adc_bits,
                                    setup.adc_rate, max_wait=math.inf))

    def add_front_end(self, setup: core.link_setup, may_miss: bool = False) -> None:
        """Takes the receive antennas to observations.

        With `may_miss`, bursts that are not found are the caller's to count, and no fault.
        """
        self.add_digitiser(setup)
        if setup.timing == "acquire":
            self._add_finder(core.burst_sync(**front_end_of(setup), max_wait=math.inf), may_miss)
        bank = self.add(core.correlator_bank(**front_end_of(setup), max_wait=math.inf))
        if setup.clock_offset:  # which it would take for lost samples
            bank.set_log_level("error")

    def add_decoder(self, setup: core.link_setup, symbols: int) -> tuple[Any, Any]:
        """Ends the graph in a sink with room for `symbols`. Returns the decoder and that sink."""
        decoder = self.add(core.decoder(**decoding_of(setup), max_wait=math.inf))
        self.add(core.burst_deframer())
        return decoder, self.add(blocks.vector_sink_i(reserve_items=symbols))

    def add_llr_sink(self, setup: core.link_setup, decoder: Any) -> Any:
        """Takes the soft output of add_decoder()'s block to a sink, and returns that."""
        self.add(core.burst_deframer(soft_bits(setup.code)), [(decoder, 1)])
        return self.add(blocks.vector_sink_f())

    def add_receiver(self, setup: core.link_setup, symbols: int) -> tuple[Any, Any]:
        """As add_front_end() with `may_miss`, and then add_decoder()."""
        if setup.timing != "acquire":
            self.add_front_end(setup)
            return self.add_decoder(setup, symbols)
        self.add_digitiser(setup)
        receiver = core.receiver(**decoding_of(setup), item="symbols", max_wait=math.inf)
        self._add_finder(receiver, may_miss=True)
        return receiver, self.add(blocks.vector_sink_i(reserve_items=symbols))

    def _add_finder(self, finder: Any, may_miss: bool) -> None:
        self.add(finder).set_log_level("off" if may_miss else "warn")
        if may_miss:
            self._excused.append(finder)

    def add_paths(self, setup: core.link_setup, twin: core.fast_simulator, ebn0_db: float,
                  seed: int, bursts: int) -> None:
        """Takes the transmit antennas to the receive antennas, over each of the link's paths.

        `twin` simulates the same link, and gives the noise level and the other users' symbols.
        They send for as long as `bursts` of the link's own last.
        """
        nominal_ebn0_db = twin.nominal_ebn0_db(ebn0_db)
        sent = {core.link_path.source: self.ends}
        arriving = []
        for index, path in enumerate(setup.paths()):
            path_seed = (int(seed) + index) % 2**64
            if path.sender == core.link_path.other_user:
                # The link's own bursts may start up to one late, on a slow clock.
                symbols = twin.symbols(bursts + bursts // 999 + 2, path_seed)
                self.add_transmitter(setup, path.waveform, symbols)
                sent[path.sender] = self.ends
            to_relay = path.receiver != core.link_path.destination
            self.add(core.multipath_channel(
                path.waveform, setup.channel, len(sent[path.sender]),
                1 if to_relay else setup.antennas, nominal_ebn0_db, seed=path_seed,
                noise=path.adds_noise, gain=path.gain, **path.impairments), sent[path.sender])
            if to_relay:
                self.add(core.relay(setup.code, setup.waveform, path.receiver, setup.fingers))
                sent[path.receiver] = self.ends
            else:
                arriving.append(self.ends)
        self.ends = [self._sum(ends) if len(ends) > 1 else ends[0] for ends in zip(*arriving)]

    def _sum(self, ends: Sequence[Any]) -> Any:
        adder = self.add(blocks.add_ff(), ends)
        adder.set_output_multiple(1)  # or it drops the last samples of the shortest input
        return adder, 0

    def run(self) -> None:
        """Runs to the end of the input. Raises RuntimeError if a block ends the stream."""
        try:
            self._top.start()
        except RuntimeError as error:
            raise RuntimeError(
                f"the flowgraph could not start ({error}); it needs a thread and buffers for "
                "each block, so run fewer jobs, allow more memory, or use the fast engine"
            ) from error
        # run() would take Ctrl-C for the end of the stream.
        self._top.handle_sigint = False
        try:
            self._top.wait()
        finally:
            self._top.stop()
        for block in self._blocks:
            if hasattr(block, "error") and block.error() and block not in self._excused:
                raise RuntimeError(block.error())


def _outputs(block: Any) -> list[Any]:
    return [(block, port) for port in range(block.output_signature().min_streams())]


def soft_bits(code: core.code) -> int:
    """The bits of a symbol that have LLRs."""
    return code.alphabet().bit_length() - 1


def has_digitiser(setup: core.link_setup) -> bool:
    """Whether the receiver has a filter, or an ADC that loses something."""
    return bool(setup.rx_filter != "none" or setup.adc_bits or setup.adc_rate)


def front_end_of(setup: core.link_setup) -> dict[str, Any]:
    """The arguments of burst_sync and of correlator_bank."""
    return {name: getattr(setup, name) for name in (
        "code", "waveform", "antennas", "window", "fingers", "burst", "clock_ppm", "preamble",
        "rake", "finger_spacing")}


def decoding_of(setup: core.link_setup) -> dict[str, Any]:
    """The arguments of decoder, and of receiver."""
    return {**front_end_of(setup), "receiver": setup.receiver, "csi": setup.csi,
            "delay_error": setup.delay_error}


def transmitting(setup: core.link_setup, symbols: Any, tags: Sequence[Any] = ()) -> Graph:
    """A graph that ends in the transmit antennas."""
    graph = Graph()
    graph.add_transmitter(setup, setup.waveform, symbols, tags)
    return graph
