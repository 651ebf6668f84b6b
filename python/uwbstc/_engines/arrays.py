# SPDX-License-Identifier: GPL-3.0-or-later
"""The stages of a link on NumPy arrays. Each runs the link's own blocks or their classes."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pmt
from numpy.typing import ArrayLike, NDArray

from .. import uwbstc_python as core
from .._support.units import parse_seed
from .._support.values import parse_named
from .graphs import Graph, has_digitiser, soft_bits, transmitting
from .own_receiver import (Channel, Receiver, burst_shape, checked_symbols, decide,
                           known_codewords, symbols_per_burst)
from .tagged_array import ArraySink, ArraySource, Tag, TaggedArray, tagged

_MOST_SAMPLES = 1 << 29


def burst_samples(setup: core.link_setup) -> int:
    """Of one antenna."""
    return (known_codewords(setup) + setup.burst) * setup.waveform.codeword_samples(setup.code)


def _check_size(samples: int) -> None:
    if samples > _MOST_SAMPLES:
        raise ValueError(f"that makes {samples} samples, but an array may have {_MOST_SAMPLES}: "
                         "work in pieces, or use sweep()")


def _floats(name: str, given: ArrayLike, shape: Sequence[int | None], axes: str) -> NDArray[Any]:
    """A lone antenna or burst needs no axis of its own."""
    array = np.asarray(given)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} has the type {array.dtype}, but must be real numbers")
    whole = array[None] if array.ndim == len(shape) - 1 else array
    if whole.ndim != len(shape) or any(wanted not in (None, size)
                                       for wanted, size in zip(shape, whole.shape)):
        sizes = ", ".join("any" if size is None else str(size) for size in shape)
        raise ValueError(f"{name} has the shape {array.shape}, but this link needs ({sizes}): "
                         f"{axes}")
    _check_size(whole.size)
    with np.errstate(over="ignore"):
        whole = whole.astype(np.float32, copy=False)
    if not np.isfinite(whole).all():
        raise ValueError(f"{name} holds NaN or infinity, but must be finite")
    return whole


def whole_burst_tag(setup: core.link_setup, offset: int = 0) -> Tag:
    """The tag of a burst without padding."""
    step = setup.code.symbols_per_codeword()
    return Tag.of(offset, "burst", pmt.to_pmt({
        "training": known_codewords(setup) * step, "data": setup.burst * step,
        "valid": setup.burst * step}))


def _tags_of(setup: core.link_setup, given: ArrayLike, items: int,
             spacing: float) -> Sequence[Tag]:
    """Those that an earlier stage left, or else those of full bursts from the first item on."""
    if isinstance(given, TaggedArray) and given.tags:
        return given.tags
    return [whole_burst_tag(setup, round(offset)) for offset in np.arange(0, items, spacing)]


def _values_under(key: str, tags: Sequence[Tag]) -> list[dict[str, Any]]:
    return [pmt.to_python(pmt.deserialize_str(tag.value)) for tag in tags if tag.key == key]


def channels_in(observations: ArrayLike) -> list[Channel]:
    """The direct channel of each burst; none for an array without tags."""
    return [(value["responses"], value["noise_variance"])
            for value in _values_under("channel", getattr(observations, "tags", ()))
            if "relay" not in value]


def _record(graph: Graph) -> TaggedArray:
    sink = graph.add(ArraySink(len(graph.ends)))
    graph.run()
    return tagged(sink.values(), sink.tags)


def transmit(setup: core.link_setup, symbols: ArrayLike) -> NDArray[Any]:
    """See Link."""
    row = np.asarray(symbols)
    per_burst = symbols_per_burst(setup)
    if row.ndim != 1 and row.shape[1:] != (per_burst,):
        raise ValueError(f"symbols has the shape {row.shape}, but must be one row, or "
                         f"[burst][{per_burst} symbols]")
    _check_size(-(-row.size // per_burst) * burst_samples(setup) * setup.code.antennas())
    return _record(transmitting(setup, checked_symbols(setup.code, row.ravel(), "symbols holds")))


def propagate(setup: core.link_setup, samples: ArrayLike, ebn0_db: float,
              seed: int) -> NDArray[Any]:
    """See Link."""
    sent = _floats("samples", samples, (setup.code.antennas(), None), "[transmit antenna][time]")
    _check_size(sent.shape[1] * setup.antennas)
    tags = _tags_of(setup, samples, sent.shape[1], burst_samples(setup))
    graph = Graph(ArraySource(sent, [tag for tag in tags if tag.key in ("burst", "uwbstc_sender")]))
    graph.add_paths(setup, core.fast_simulator(setup), ebn0_db,
                    parse_named("seed", parse_seed, seed),
                    -(-sent.shape[1] // burst_samples(setup)))
    return _record(graph)


def add_correlator(graph: Graph, setup: core.link_setup,
                   may_miss: bool = False) -> Callable[[], TaggedArray]:
    """Ends a graph in the front end. Returns what gives its output after the run."""
    shape = burst_shape(setup)
    graph.add_front_end(setup, may_miss)
    sink = graph.add(ArraySink(1, int(np.prod(shape[1:]))))

    def observed() -> TaggedArray:
        values = sink.values().ravel()
        if missing := -len(values) % int(np.prod(shape)):  # the samples end within a burst
            values = np.pad(values, (0, missing))
        return tagged(values.reshape(-1, *shape), sink.tags)
    return observed


def _whole_bursts(setup: core.link_setup,
                  samples: ArrayLike) -> tuple[NDArray[Any], Sequence[Tag]]:
    """Samples and their tags: one on each burst, or none if the receiver must find them."""
    heard = _floats("samples", samples, (setup.antennas, None), "[receive antenna][time]")
    if setup.timing == "acquire":
        return heard, ()
    nominal, codeword = burst_samples(setup), setup.waveform.codeword_samples(setup.code)
    period = nominal / (1 + 1e-6 * setup.clock_offset)
    # A filter of the user's may have cut the last silence, or added the last echoes.
    bursts = (heard.shape[1] + min(codeword, nominal // 2)) // period
    if heard.shape[1] - bursts * period > (bursts and min(max(codeword, 1 << 15), nominal // 2)):
        raise ValueError(f"samples has {heard.shape[1]} in a row, but must be whole bursts of "
                         f"{period:.10g}, from the start of one, unless timing is 'acquire'")
    length = round((bursts - 1) * period) + nominal if bursts else 0
    if heard.shape[1] < length:
        heard = np.pad(heard, ((0, 0), (0, length - heard.shape[1])))
    return heard[:, :length], _tags_of(setup, samples, int((bursts - 0.5) * period), period)


def correlate(setup: core.link_setup, samples: ArrayLike) -> NDArray[Any]:
    """See Link."""
    graph = Graph(ArraySource(*_whole_bursts(setup, samples)))
    observed = add_correlator(graph, setup)
    graph.run()
    return observed()


def _check_channel(needs_channel: bool, tags: Sequence[Tag]) -> None:
    if needs_channel and not any(tag.key == "channel" for tag in tags):
        raise ValueError(
            "this link's receiver needs the true channel, which only an array from propagate() "
            "remembers, and only while its shape stays and no other such array is added (add "
            "np.asarray(other) instead); for other samples, choose csi='pilot' or "
            "a differential receiver other than known-channel")


def receive(setup: core.link_setup, samples: ArrayLike, needs_channel: bool,
            soft: bool) -> NDArray[Any]:
    """See Link."""
    heard, tags = _whole_bursts(setup, samples)
    if heard.size:
        _check_channel(needs_channel, tags)
    if heard.size and has_digitiser(setup):
        graph = Graph(ArraySource(heard, tags))
        graph.add_digitiser(setup)
        heard = digitised = _record(graph)
        tags = digitised.tags
    symbols, llrs = core._receive(setup, heard, tags, soft)
    return llrs.reshape(-1, soft_bits(setup.code)) if soft else symbols


def decode(setup: core.link_setup, observations: ArrayLike, own: Receiver | None,
           needs_channel: bool, soft: bool) -> NDArray[Any]:
    """See Link."""
    shape = burst_shape(setup)
    bursts = _floats("observations", observations, (None, *shape),
                     "[burst][codeword][slot][antenna][sample or finger]")
    if bursts.size == 0:
        return np.zeros((0, soft_bits(setup.code)), np.float32) if soft else np.zeros(0, np.int32)
    tags = _tags_of(setup, observations, len(bursts) * shape[0], shape[0])
    if own is not None:
        sent = sum(layout["valid"] for layout in _values_under("burst", tags))
        return decide(setup, own, bursts, channels_in(observations))[:sent]
    _check_channel(needs_channel, tags)
    graph = Graph(ArraySource(bursts.reshape(1, len(bursts) * shape[0], -1), tags))
    decoder, sink = graph.add_decoder(setup, len(bursts) * symbols_per_burst(setup))
    llrs = graph.add_llr_sink(setup, decoder) if soft else None
    graph.run()
    if llrs is not None:
        return np.array(llrs.data(), np.float32).reshape(-1, soft_bits(setup.code))
    return np.array(sink.data(), np.int32)
