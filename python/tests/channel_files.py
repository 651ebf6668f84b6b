# SPDX-License-Identifier: GPL-3.0-or-later
"""One known room, written as instruments, data sets and ray tracers write it."""

import io
import json

import numpy as np
import pytest

from gnuradio.uwbstc import read_channel_file

h5py = pytest.importorskip("h5py")

DELAYS = np.array([21.3, 28.1, 37.7, 52.2, 66.9]) * 1e-9
SIZES = np.array([1, 0.8, 0.6, 0.45, 0.3]) * 1e-2
SPREAD = np.sqrt(np.cov(DELAYS, aweights=SIZES**2, ddof=0))
RATE, CARRIER = 2e9, 4e9
BAND = {"sample_rate": RATE, "carrier": CARRIER}
TIMES = np.arange(256) / RATE
FREQUENCIES = np.linspace(3e9, 5e9, 401)


def reader(tmp_path_factory):
    """For a fixture that reads a text or bytes as a channel file."""
    path = tmp_path_factory.mktemp("measured") / "channel"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_channel_file(path, **options)
    return read


def assert_is_the_room(responses, count):
    assert len(responses) == count
    for delays, gains in zip(responses.delays, responses.gains):
        assert np.sqrt(np.cov(delays, aweights=abs(gains) ** 2, ddof=0)) == pytest.approx(
            SPREAD, rel=0.03)
    assert not [line for line in responses.report() if line.startswith("Warning")]


def gains(*shape):
    """The rays' gains, with other phases in each response."""
    return SIZES * np.exp(2j * np.pi * np.random.default_rng(1).random((*shape, len(SIZES))))


def _noisy(values, level):
    return values + level * np.random.default_rng(2).normal(size=(*values.shape, 2)) @ [1, 1j]


def samples(*shape):
    return _noisy(gains(*shape) @ np.exp(-((TIMES - DELAYS[:, None]) / 1e-9) ** 2), 2e-5)


def sweeps(*shape, frequencies=FREQUENCIES, cable=0):
    return _noisy(gains(*shape) @ np.exp(-2j * np.pi * np.outer(DELAYS + cable, frequencies)), 1e-5)


def trace():
    """A short pulse over the room at 20 GS/s, and its times."""
    times = np.arange(2400) / 20e9
    phase = (times - DELAYS[:, None]) / 0.15e-9
    return times, _noisy(SIZES @ (phase * np.exp(-phase**2)), 1e-5).real


def db(values):
    return 20 * np.log10(abs(values))


def degrees(values):
    return np.angle(values, deg=True)


def saved(save, *arguments, **keywords):
    stream = io.BytesIO()
    save(stream, *arguments, **keywords)
    return stream.getvalue()


def npy(array):
    return saved(np.save, array)


def npz(**arrays):
    return saved(np.savez, **arrays)


def csv(header, *columns, delimiter=","):
    return saved(np.savetxt, np.column_stack(columns), "%.9g", delimiter, header=header,
                 comments="").decode()


def hdf5(arrays, **attributes):
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        file.update(arrays)
        file.attrs.update(attributes)
    return stream.getvalue()


def matlab_7_3(**variables):
    """Transposed, with complex numbers as records, and a list as cells."""
    def write(name, value):
        if isinstance(value, list):
            value = np.array([[write(f"#refs#/{name}{n}", cell).ref
                               for n, cell in enumerate(value)]], h5py.ref_dtype)
        value = np.atleast_2d(value).T
        if np.iscomplexobj(value):
            value = np.rec.fromarrays([value.real, value.imag], names="real,imag")
        file[name] = value
        file[name].attrs["MATLAB_class"] = np.bytes_("cell" if value.dtype == object else "double")
        return file[name]

    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        for name, value in variables.items():
            write(name, value)
    return b"MATLAB 7.3 MAT-file".ljust(512) + stream.getvalue()[512:]


def network(ports, *paths):
    """S matrices with strong reflections, and the room on `paths` of (to, from)."""
    matrices = _noisy(0.2 * np.eye(ports)[..., None] * np.exp(-2j * FREQUENCIES / 1e9), 1e-5)
    for (to, source), sweep in zip(paths, sweeps(len(paths))):
        matrices[to - 1, source - 1] = sweep
    return matrices


def touchstone(matrices, form="RI", unit="GHz", by_rows=False):
    parts = {"RI": (np.real, np.imag), "MA": (abs, degrees), "DB": (db, degrees)}[form]
    lines = ["! A room", f"# {unit} S {form} R 50"]
    for frequency, matrix in zip(FREQUENCIES, np.moveaxis(matrices, -1, 0)):
        rows = matrix if len(matrix) != 2 else [matrix.ravel("C" if by_rows else "F")]
        lines.append(f"{frequency / {'Hz': 1, 'MHz': 1e6, 'GHz': 1e9}[unit]:.10g} " + "\n ".join(
            " ".join(f"{part(value):.7e}" for value in row[start:start + 4] for part in parts)
            for row in rows for start in range(0, len(row), 4)))
    return "\n".join(lines) + "\n"


def qd_json(arrays=1, steps=2):
    rays = gains(arrays, arrays, steps)
    return "".join(json.dumps({
        "TX": 0, "RX": 1, "PAA_TX": tx, "PAA_RX": rx, "Delay": [list(DELAYS)] * steps + [[]],
        "Gain": db(rays[tx, rx]).tolist() + [[]], "Phase": np.angle(rays[tx, rx]).tolist() + [[]],
    }) + "\n" for tx, rx in np.ndindex(arrays, arrays))


def qd_text():
    return "0\n" + "".join("5\n" + csv("", *zip(DELAYS, db(rays), np.angle(rays), *[SIZES] * 4))
                           for rays in gains(2))


def insite_cir(title="# Receiver Set: desks\n# <phase (deg)> <toa (sec)> <power (dBm)>\n", size=db):
    return f"{title} 3\n 1 0\n" + "".join(
        f" {number} 5\n" + csv("", range(1, 6), degrees(rays), DELAYS, size(rays), delimiter=" ")
        for number, rays in enumerate(gains(2), 2))


def insite_paths(with_phase=True):
    return "# Receiver Set: desks\n 1\n 1 5\n -38.1 0.3E-07 0.1E-07\n" + "".join(
        f" {number} 1 {db(ray)} {degrees(ray) if with_phase else ''} {delay} 90 0 90 180\n"
        "Tx-R-Rx\n" + " 1.0 2.0 3.0\n" * 3
        for number, (ray, delay) in enumerate(zip(gains(), DELAYS), 1))
