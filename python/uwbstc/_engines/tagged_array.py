# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy arrays with stream tags, and the blocks that play and record them."""

from __future__ import annotations

import math
import mmap
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr


class Tag(NamedTuple):
    """A stream tag in a form that pickles."""

    offset: int
    key: str
    value: bytes

    @classmethod
    def of(cls, offset: int, key: str, value: Any) -> Tag:
        """The tag with a PMT value."""
        return cls(offset, key, pmt.serialize_str(value))


class TaggedArray(np.ndarray):
    """An array whose tags pass to the results of arithmetic, while the shape stays."""

    tags: tuple[Tag, ...] = ()

    def __array_finalize__(self, source: Any) -> None:
        if isinstance(source, TaggedArray) and source.shape == self.shape:
            self.tags = source.tags

    def __array_wrap__(self, array: Any, context: Any = None, *others: Any) -> Any:
        if array.ndim == 0:
            return array[()]
        result: Any = super().__array_wrap__(array, context, *others)
        channels = {tuple(tag for tag in operand.tags if tag.key == "channel")
                    for operand in (context[1] if context else ())
                    if isinstance(operand, TaggedArray)}
        if len(channels - {()}) > 1:  # nothing says whose channel the receiver should know
            result.tags = tuple(tag for tag in result.tags if tag.key != "channel")
        return result

    def __getitem__(self, index: Any) -> Any:
        """Any choice of items may move the tagged ones."""
        return self.view(np.ndarray)[index]

    def __repr__(self) -> str:
        return repr(self.view(np.ndarray))


def tagged(values: np.ndarray, tags: Iterable[Tag]) -> TaggedArray:
    """The same values, with tags. One that came over several paths is kept once."""
    array = values.view(TaggedArray)
    array.tags = tuple(sorted(dict.fromkeys(tags), key=lambda tag: tag.offset))
    return array


class ArraySource(gr.sync_block):
    """Plays floats [port][item] or [port][item][value], with tags on the first port."""

    def __init__(self, values: np.ndarray, tags: Iterable[Tag]) -> None:
        item = (np.float32, values.shape[2:]) if values.ndim > 2 else np.float32
        super().__init__("array_source", None, [item] * len(values))
        self._values = values
        self._tags = sorted(tags, key=lambda tag: -tag.offset)
        if values.ndim > 2:  # whole pages, or GNU Radio warns
            granule = mmap.PAGESIZE // math.gcd(mmap.PAGESIZE, 4 * values.shape[2])
            self.set_min_output_buffer(0, granule * math.ceil(16384 / values.shape[2] / granule))

    def work(self, _: Any, outputs: Any) -> int:
        """Called by the scheduler."""
        first = self.nitems_written(0)
        part = self._values[:, first:first + len(outputs[0])]
        count = part.shape[1]
        for output, values in zip(outputs, part):
            output[:count] = values.reshape(output[:count].shape)
        while self._tags and self._tags[-1].offset < first + count:
            offset, key, value = self._tags.pop()
            self.add_item_tag(0, offset, pmt.intern(key), pmt.deserialize_str(value))
        return count or -1


class ArraySink(gr.sync_block):
    """Records ports of vectors of floats, and the tags of the first."""

    def __init__(self, ports: int, length: int = 1) -> None:
        super().__init__("array_sink", [(np.float32, (length,))] * ports, None)
        self._parts = [np.zeros((ports, 0), np.float32)]
        self.tags: list[Tag] = []

    def work(self, inputs: Any, _: Any) -> int:
        """Called by the scheduler."""
        count = len(inputs[0])
        self._parts.append(np.array(inputs).reshape(len(inputs), -1))
        self.tags += [Tag.of(tag.offset, str(tag.key), tag.value)
                      for tag in self.get_tags_in_window(0, 0, count)]
        return count

    def values(self) -> np.ndarray:
        """All that came, as a row for each port."""
        return np.concatenate(self._parts, axis=1)
