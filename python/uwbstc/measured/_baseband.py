# SPDX-License-Identifier: GPL-3.0-or-later
"""The model for a baseband_channel, which takes a set's band at a quarter of its sample rate."""

import copy
from typing import Any

import numpy as np

from .. import uwbstc_python as _core
from ._files import resolve_channel
from ._response_set import ResponseSet

_CARRIER_OF_REAL_RAYS = 5e9  # as for the models


def baseband_model(channel: Any) -> _core.channel_model:
    """From a model, its name, a ResponseSet or a file."""
    if isinstance(channel, _core.channel_model):
        return channel
    resolved = resolve_channel(channel)
    if isinstance(resolved, str):
        return _core.channel_model.named(resolved)
    if resolved.sample_rate is None:
        return resolved.model(4 * (resolved.carrier or _CARRIER_OF_REAL_RAYS))
    if resolved.carrier is None:
        return resolved.model(4 * resolved.sample_rate * _mean_frequency(resolved))
    # The carrier drops out again, so a low one saves taps.
    moved = copy.copy(resolved)
    moved.carrier = resolved.sample_rate
    return moved.model(4 * resolved.sample_rate)


def _mean_frequency(responses: ResponseSet) -> float:
    """The centre of the power of real samples, as a share of their rate."""
    size = 2 * max(map(len, responses.gains))
    power = sum(abs(np.fft.rfft(gains, size)) ** 2 for gains in responses.normalised_gains())
    return float(np.average(np.fft.rfftfreq(size, 1), weights=power))
