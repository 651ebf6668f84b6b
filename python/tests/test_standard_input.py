# SPDX-License-Identifier: GPL-3.0-or-later
"""`uwbstc send -` and `uwbstc receive --out /dev/stdout`."""

import subprocess
from pathlib import Path

import air
import pytest

CONTENT = air.payloads(1, 100)[0]


def send(*options, **stream):
    return subprocess.run(["uwbstc", "send", "-", *options], capture_output=True, timeout=120,
                          **stream)


@pytest.mark.parametrize("name, options", [
    ("air.sigmf-meta", []), ("air.npy", ["--wideband", "--code", "real-golden"])])
def test_a_pipe_is_sent_as_a_file(cli, name, options):
    Path(name).touch()
    sent = send("--to", name, *options, input=CONTENT)
    assert sent.returncode == 0, sent.stderr
    assert cli("receive --out copy --from", name, *options).status == 0
    assert Path("copy").read_bytes() == CONTENT


@pytest.mark.parametrize("out", ["-", "/dev/stdout"])
def test_a_file_is_received_to_standard_output(out, tmp_path):
    send("--to", tmp_path / "air.sigmf-meta", input=CONTENT)
    done = subprocess.run(f"uwbstc receive --from air.sigmf-meta --out {out}".split(),
                          capture_output=True, timeout=120, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, CONTENT)


def test_a_recording_does_not_overwrite_the_input(tmp_path):
    data = tmp_path / "air.sigmf-data"
    data.write_bytes(CONTENT)
    with data.open() as file:
        sent = send("--to", tmp_path / "air.sigmf-meta", stdin=file)
    assert b"would overwrite" in sent.stderr and data.read_bytes() == CONTENT
