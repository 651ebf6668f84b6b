# SPDX-License-Identifier: GPL-3.0-or-later
"""Kinds of rough air, each with one level. Powers are in dB over the peak of a pulse."""

import air
import numpy as np


class Scene:
    """A signal on its way over flat paths of unit mean energy, up to 100 kHz off."""

    def __init__(self, sent, seed, rx=2, snr_db=20.0):
        self.random = np.random.default_rng(seed)
        silence = (self.random.integers(3000), 200)
        self.sent = np.pad(sent / np.float32(air.PEAK), ((0, 0), silence))
        self.count, self.snr_db = self.sent.shape[1], snr_db
        self.paths = self.gains(rx, len(sent))
        self.offset = self.random.uniform(-100e3, 100e3)

    def gains(self, *shape):
        gains = self.random.uniform(0.7, 1.3, shape) * np.exp(1j * self.angles(*shape))
        return (gains / np.sqrt(np.mean(abs(gains) ** 2))).astype(np.complex64)

    def angles(self, *shape):
        return self.random.uniform(0, 2 * np.pi, shape)

    def either(self, value):
        return self.random.choice([-value, value])

    def interferer(self, samples):
        """As the antennas hear one source."""
        return self.gains(len(self.paths), 1) * samples

    def heard(self, mixed=None):
        mixed = self.paths @ self.sent if mixed is None else mixed
        return air.detune(mixed, self.offset) + \
            air.noise(self.random, mixed.shape, 10 ** (-self.snr_db / 10))


def noise_bursts(scene, db):
    """0.3 ms of noise every 10 ms."""
    is_on = (np.arange(scene.count) + scene.random.integers(40000)) % 40000 < 1200
    noise = air.noise(scene.random, (scene.count,), 10 ** (db / 10))
    return scene.heard() + scene.interferer(noise * is_on)


def tone(scene, db, hertz):
    steady = np.full((1, scene.count), 10 ** (db / 20), np.float32)
    return scene.interferer(air.detune(steady, hertz))


def tone_inside(scene, db):
    """A tone 20 to 800 kHz from the centre."""
    return scene.heard() + tone(scene, db, scene.either(scene.random.uniform(20e3, 800e3)))


def tone_outside(scene, db):
    """A tone at the edge of the band."""
    return scene.heard() + tone(scene, db, scene.either(scene.random.uniform(1.8e6, 2e6)))


def gain_steps(scene, db):
    """Each antenna's gain goes down or up again by so much, every 5 to 15 ms."""
    heard = scene.heard()
    for row in heard:
        lengths = scene.random.integers(20000, 60000, scene.count // 20000 + 1)
        row *= np.repeat(np.resize([1, 10 ** (-db / 20)], len(lengths)), lengths)[:scene.count]
    return heard


def phase_noise(scene, hertz):
    """A random walk of the phase, with a line so wide at half power."""
    steps = scene.random.normal(0, np.sqrt(2 * np.pi * hertz / air.RATE), scene.count)
    return scene.heard() * np.exp(1j * np.cumsum(steps))


def split_carriers(scene, hertz):
    """Two transmit radios so far apart."""
    scene.sent[1:] = air.detune(scene.sent[1:], scene.either(hertz))
    return scene.heard()


def doppler(scene, hertz):
    """Rayleigh fading on every path: 16 rays from all around, with this largest shift."""
    shape, held = (*scene.paths.shape, 16, 1), 32
    shifts = 2 * np.pi * hertz / air.RATE * np.cos(scene.angles(*shape))
    rays = np.exp(1j * (shifts * np.arange(0, scene.count, held) + scene.angles(*shape)))
    paths = np.repeat(rays.sum(axis=2).astype(np.complex64) / 4, held, axis=-1)
    return scene.heard((paths[..., :scene.count] * scene.sent).sum(axis=1))


def oscillator_leak(scene, db):
    """Each transmit channel leaks its carrier, at an offset from 10 Hz to 100 kHz."""
    scene.sent += 10 ** (db / 20) * np.exp(1j * scene.angles(len(scene.sent), 1))
    scene.offset = scene.either(10 ** scene.random.uniform(1, 5))
    return scene.heard()


def far_carrier(scene, hertz):
    """A carrier offset, with no filter to cut the signal."""
    scene.offset = scene.either(hertz)
    return scene.heard()
