# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel responses that known chips show, and the delay between two signals."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import uniform_filter1d

from .layout import GUARD, Layout

_KNEE = 0.1  # of the pulse's strongest power, below which a template leaves out a frequency
_WEAKEST_BAND = 1e-3  # likewise, for undoing the pulse
# No weight grows beyond that of this SNR, so that a clean channel does not silence the others.
_CLEANEST = 1e4
_SURE_SHARE = 0.7  # which noise alone hardly reaches, even in a band of 500 MHz
# A reader of channel files looks for a noise floor, and would take the last echoes for it.
_KEPT_NOISE = 0.1
_WANDER = 7  # standard deviations
_LEAST_POWER = 1e-76  # of the smallest samples that a float holds
_FINE = 8  # steps in a sample


def _delayed(section: NDArray[Any]) -> NDArray[Any]:
    """The matrix [chip][sender and delay] that takes responses to samples, chip by chip."""
    chips = section.shape[1]
    padded = np.pad(section, ((0, 0), (GUARD, 0)))
    return np.stack([row[GUARD - delay:GUARD - delay + chips]
                     for row in padded for delay in range(GUARD)], axis=1)


def _filtered(values: NDArray[Any], gain: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(fft.irfft(fft.rfft(values) * gain, values.shape[-1]), np.float32)


def without_wander(samples: NDArray[Any], chip: int) -> NDArray[Any]:
    """Takes out what stands out below a quarter of the chip rate, where chips are white.

    A fixed high-pass would give the response of a Gaussian pulse a long tail.
    """
    waves, edge = fft.dct(samples), samples.shape[1] // chip // 2
    level = np.mean(waves[:, edge:4 * edge].astype(float) ** 2, axis=1, keepdims=True)
    waves[:, :edge] *= np.abs(waves[:, :edge]) < _WANDER * np.sqrt(level)
    return np.asarray(fft.idct(waves))


def echoed(section: NDArray[Any], responses: NDArray[Any]) -> NDArray[Any]:
    """The samples [channel][time] that a section gives through responses."""
    rows = responses[:, :len(section)].reshape(len(responses), len(section) * GUARD, -1)
    return np.asarray(_delayed(section) @ rows).reshape(len(responses), -1)


class Sounding:
    """The least-squares fit of responses to the samples [channel][time] of a section."""

    def __init__(self, layout: Layout, section: NDArray[Any], samples: NDArray[Any]) -> None:
        self._chip = layout.chip
        self._spectrum = fft.rfft(layout.pulse, layout.guard)
        rows = without_wander(samples, layout.chip).reshape(len(samples), -1, layout.chip)
        # The constant takes up what is left of an offset.
        design = np.pad(_delayed(section), ((0, 0), (0, 1)), constant_values=1).astype(float)
        covariance = np.linalg.inv(design.T @ design)
        fitted = covariance @ design.T @ rows
        rest = (rows - design @ fitted).reshape(len(samples), -1)
        spare = rest.shape[1] * (1 - design.shape[1] / design.shape[0])

        #: What one chip gives, as [channel][sender][time].
        self.responses = fitted[:, :-1].reshape(len(samples), len(section), -1).astype(np.float32)
        #: The variance of their error over that of a sample, for each sender.
        self.error = np.diag(covariance)[:-1].reshape(len(section), -1).mean(axis=1)
        #: The variance of a sample's noise in each channel.
        self.noise = np.sum(rest ** 2, axis=1) / spare + _LEAST_POWER
        #: The same if all noise had the density that it has in the pulse's band.
        band = np.abs(fft.rfft(layout.pulse, rest.shape[1]))
        band[:rows.shape[1] // 4] = 0  # where some wander is left
        matched = _filtered(rest, band / np.sqrt(np.mean(band ** 2))).astype(float)
        self.band_noise = np.sum(matched ** 2, axis=1) / spare + _LEAST_POWER
        #: The energy of each response, without that of its error.
        self.energy = (np.sum(self.responses.astype(float) ** 2, axis=2)
                       - np.outer(self.noise, self.error) * layout.guard)
        #: The factor for each channel that gives all the same noise.
        self.weights = 1 / np.sqrt(np.maximum(self.band_noise, self.energy.max(axis=1) / _CLEANEST))

    def peaks(self) -> NDArray[Any]:
        """The highest power of each response, also between its samples."""
        fine = _FINE * fft.irfft(fft.rfft(self.responses), _FINE * self.responses.shape[-1])
        return np.asarray(np.abs(fine).max(axis=-1).astype(float) ** 2)

    def matched(self) -> NDArray[Any]:
        """The correlation of the responses with a pulse that starts at each time."""
        return _filtered(self.responses, self._spectrum.conj())

    def template(self) -> NDArray[Any]:
        """The weighted responses, without the noise outside the pulse's band and the echoes."""
        power = np.abs(self._spectrum) ** 2
        shaped = _filtered(self.responses * self.weights[:, None, None],
                           power / (power + _KNEE * power.max()))
        return shaped * self._signal_share(shaped)

    def taps(self) -> NDArray[Any]:
        """The responses with the pulse undone, as far as its band and the noise allow."""
        power = np.abs(self._spectrum) ** 2
        noise = np.outer(self.band_noise, self.error) * self._chip
        floor = np.maximum(noise / np.maximum(self.energy, noise), _WEAKEST_BAND * power.max())
        taps = _filtered(self.responses, self._spectrum.conj() / (power + floor[..., None]))
        share = self._signal_share(self.matched())
        # Far from the echoes, even a little noise would pass for a long delay spread.
        sure = share >= np.minimum(_SURE_SHARE, share.max(axis=-1, keepdims=True))
        within = (sure.cumsum(axis=-1) > 0) & (sure[..., ::-1].cumsum(axis=-1)[..., ::-1] > 0)
        return np.asarray(taps * np.maximum(share * within, _KEPT_NOISE))

    def _signal_share(self, responses: NDArray[Any]) -> NDArray[Any]:
        """From 0 to 1 at each time. Most of a response's length holds only noise."""
        power = uniform_filter1d(responses.astype(float) ** 2, self._chip // 2 + 1, axis=-1)
        floor = 2 * np.median(power, axis=-1, keepdims=True)
        power = np.maximum(power, np.abs(floor) + _LEAST_POWER)
        return np.asarray(1 - floor / power, np.float32)


def delays(early: NDArray[Any], late: NDArray[Any], reach: float) -> list[tuple[float, float]]:
    """The peaks of the correlation within `reach` samples, as (height, delay), highest first."""
    size = fft.next_fast_len(early.shape[-1] + int(reach) + 2, real=True)
    cross = (fft.rfft(early, size).conj() * fft.rfft(late, size)).reshape(-1, size // 2 + 1)
    lags = np.arange(-int(_FINE * reach) - 1, int(_FINE * reach) + 2)
    values = _FINE * fft.irfft(cross.sum(axis=0), _FINE * size)[lags].astype(float)
    before, at, after = values[:-2], values[1:-1], values[2:]
    peaks = np.flatnonzero((at > before) & (at >= after))
    vertices = (before - after)[peaks] / (2 * (before - 2 * at + after)[peaks])
    return sorted(zip(at[peaks].tolist(), ((lags[1:-1][peaks] + vertices) / _FINE).tolist()),
                  reverse=True)
