# SPDX-License-Identifier: GPL-3.0-or-later
"""Written by tools/generate from the table in _settings.py."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from .. import uwbstc_python as core


@dataclass(frozen=True, eq=False, repr=False)
class LinkFields:
    """The fields of Link."""

    code: Any = "unitary"
    """Unitary, differential-ppm, real-golden, real-cda, golden, uncoded, bpsk, alamouti,
    spatial-multiplexing, transmitted-reference, energy-detection, relay, relay-cda, stomp, or a
    .npz or .mat file with a basis or a codebook (default: unitary)."""
    _: KW_ONLY
    positions: int | None = None
    """PPM positions (from 1 to 256; default: 2; 4 for unitary, differential-ppm)."""
    theta: int | None = None
    """Most pulses in a symbol time, from 1 to M - 1 (default: 1)."""
    levels: int | None = None
    """PAM levels (1, 2, 4, 8; default: 2; 1 for relay, relay-cda)."""
    labels: str | None = None
    """The bits of a symbol; gray for Gray labelling (binary, gray; default: binary)."""
    relays: int | None = None
    """Relays (from 1 to 8; default: 1)."""
    alphabet: int | None = None
    """Symbols (from 2 to 8192; default: 2)."""
    tx: int | None = None
    """Transmit antennas (from 1 to 8; default: 2)."""
    beta1: float | None = None
    """The source's power while a relay listens (from 0.001 to 2; default: 0.666667)."""
    beta2: float | None = None
    """Power of source and relay while both speak: 1 - beta1 / 2 (from 0.001 to 1; default:
    0.666667)."""
    pilots: int | None = None
    """Training pulses per antenna at the start of a burst (from 0 to 1024; default: 8; 0 for relay,
    relay-cda; 1 for stomp)."""
    pilot_energy: float | None = None
    """Energy of the training in a symbol time over that of the data (from 1e-06 to 1e+06; default:
    1)."""
    training: str | None = None
    """Stomp: overlay or ahead (default: overlay on flat and awgn, else ahead)."""
    rho: float | Sequence[float] | None = None
    """Power gain from the source to each relay (default: 1)."""
    lambda_: float | Sequence[float] | None = None
    """Power gain from each relay to the destination (default: 1)."""
    channel: Any = None
    """4a-cm1, 4a-cm2, 4a-cm3, 4a-cm4, 4a-cm5, 4a-cm6, 4a-cm7, 4a-cm8, 4a-cm9, cm1, cm2, cm3, cm4,
    flat, awgn, or a file of measured responses (default: cm2)."""
    band_low: float | str | None = None
    """4a models: where the gain starts to follow the frequency; by default 3.1 GHz (from 2e+09 to
    1.06e+10)."""
    band_high: float | str | None = None
    """Where it stops, by default 10 GHz; at band_low for a flat gain (from 2e+09 to 1.06e+10)."""
    rx: int | None = None
    """Receive antennas (default: 1)."""
    receiver: str | Callable[[Any], Any] | None = None
    """Differential codes: relative, pair, glrt, viterbi, template, weighted, notched, known-channel
    (default: weighted); the others: ml, notched."""
    window: float | str | None = None
    """How much of the response a receiver without a Rake, a selective Rake or one with 0 fingers
    uses; beyond a slot they equalise (default: 10ns, without a Rake at most a slot)."""
    fingers: int | None = None
    """Rake fingers; 0 for one on every sample of the window (default: 1 on flat and awgn, else 5,
    or as many as a bit rate leaves room for)."""
    csi: str | None = None
    """The Rake's channel knowledge: perfect, pilot, decision-directed or, for stomp and unitary
    codebooks, none (default: perfect)."""
    burst: int | None = None
    """Data codewords per channel realisation (default: 64; relay codes: 8)."""
    waveform: str | core.waveform | None = None
    """The pulse: gaussian, for-mask, hrp."""
    bit_rate: float | str | None = None
    """Data bits per second, before training; it chooses the slot, or the frame if the slot is given
    or is one pulse long."""
    sample_rate: float | str | None = None
    """Samples per second (from 1 to 1e+15)."""
    pulse_duration: float | str | None = None
    """Duration Tw of the pulse."""
    derivative: int | None = None
    """Derivative of the Gaussian (from 0 to 7)."""
    slot: float | str | None = None
    """Distance between PPM positions."""
    frame: float | str | None = None
    """Length of a frame; 0 for just its slots and hops."""
    frames: int | None = None
    """Frames in a symbol time (from 1 to 1024)."""
    hops: int | None = None
    """Time-hopping offsets; 1 for no hopping."""
    chip: float | str | None = None
    """Distance between those offsets; 0 for one slot."""
    hop_seed: int | None = None
    """Chooses the hopping sequence: one per user."""
    mask: str | None = None
    """The emission mask (fcc-indoor, fcc-handheld, etsi)."""
    hrp_channel: int | None = None
    """Channel of IEEE 802.15.4 HRP (from 0 to 15)."""
    clock_offset: float | str | None = None
    """By how much the transmitter's clock is faster than the receiver's (from -1000 to 1000;
    default: 0 ppm)."""
    jitter: float | str | None = None
    """Standard deviation of each pulse's time (default: 0)."""
    timing: str | None = None
    """Whether the receiver is told where bursts start, or finds them in the samples (perfect,
    acquire; default: perfect)."""
    clock_ppm: float | str | None = None
    """The largest clock offset that the receiver follows (from 0 to 1000; default: the clock
    offset, but 0 for relative, pair, glrt and viterbi)."""
    users: int | None = None
    """Other users, each with its own timing, channel and hopping code (from 0 to 64; default:
    0)."""
    tone: float | str | None = None
    """Frequency of a narrowband interferer; 0 for none (default: 0)."""
    tone_bandwidth: float | str | None = None
    """Makes the tone Gaussian noise of this bandwidth (default: 0)."""
    sir: float | str | None = None
    """Mean power of the signal over that of each other user, and of the tone (from -60 to 100;
    default: 0 dB)."""
    correlation: float | None = None
    """Between the responses of neighbouring antennas, at both ends (from 0 to 1; default: 0)."""
    eb: str | None = None
    """Whether Eb is the paper's, or the energy that source and relays really send (nominal, actual;
    default: nominal)."""
    preamble: int | None = None
    """Known codewords in front of each burst's data; Eb leaves them out (from 0 to 1024; default:
    0)."""
    rake: str | None = None
    """Whether the fingers are the first ones, or the strongest within the window (partial,
    selective; default: partial)."""
    finger_spacing: float | str | None = None
    """Between the delays that fingers can have; 0 for the papers' in a partial Rake, and one sample
    in a selective one (default: 0)."""
    rx_filter: float | str | None = None
    """None, matched to the pulse, or the width of a band round the pulse's energy (default:
    none)."""
    adc_bits: int | None = None
    """Of a uniform ADC with an ideal AGC; 0 for no rounding (from 0 to 16; default: 0)."""
    adc_rate: float | str | None = None
    """The sample rate divided by an integer, behind an anti-aliasing filter (default: 0)."""
    delay_error: float | str | None = None
    """Of the delay lines in the analogue correlator of relative, pair and glrt (default: 0)."""
    fec: str | None = None
    """None, or convolutional for K = 7 and rate 1/2; Eb and the bit rate are then those of the data
    bits (default: none)."""
    interleave: int | None = None
    """Neighbouring coded bits go to so many bursts in turn (from 1 to 4096; default: 1)."""

    def __post_init__(self) -> None:
        """Link fills in the defaults."""
