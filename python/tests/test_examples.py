# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example compiles, and shows a working link. test_sdr_companion.py runs the SDR ones."""

import json
import os
import random
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from companion import ROOT, generate, platform

FLOWGRAPHS = sorted((ROOT / "examples").glob("*.grc"))
ON_RADIOS = [path for path in FLOWGRAPHS if path.stem.startswith("sdr_")]
SIMULATED = [path for path in FLOWGRAPHS if path not in ON_RADIOS]
SEND_FILE = ROOT / "examples/send_file.py"


def compile_example(path, folder):
    graph = platform().make_flow_graph(str(path))
    # Companion 3.10.5 does not yet call its Throttle deprecated.
    assert [block.key for block in graph.blocks
            if block.deprecated or block.key == "blocks_throttle"] == []
    return generate(graph, folder)


def python(*arguments, folder):
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": str(folder)}
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, text=True,
                          capture_output=True, timeout=120)


@pytest.mark.parametrize("path", ON_RADIOS, ids=[path.stem for path in ON_RADIOS])
def test_a_radio_example_compiles(path, tmp_path):
    program = compile_example(path, tmp_path)
    assert path.stem in compile(program.read_text(), program, "exec").co_names


@pytest.mark.parametrize("path", SIMULATED, ids=[path.stem for path in SIMULATED])
def test_a_simulated_example_shows_its_link_working(path, tmp_path):
    done = python(Path(__file__).with_name("run_example.py"), compile_example(path, tmp_path),
                  folder=tmp_path)
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout.splitlines()[-1])
    assert report["throttles"] == report["monitors"] == 1 and report["fits"]
    assert max(report["as_saved"]) < 0.03
    assert min(report["at_0_db"]) > 0.1


@pytest.mark.parametrize("size", [0, 1, 1000])
def test_send_file_returns_the_file(size, tmp_path):
    (tmp_path / "sent").write_bytes(random.Random(size).randbytes(size))
    done = python(SEND_FILE, "sent", "--out", "received", folder=tmp_path)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "received").read_bytes() == (tmp_path / "sent").read_bytes()


def test_send_file_notices_damage(tmp_path):
    (tmp_path / "sent").write_bytes(bytes(range(200)))
    done = python(SEND_FILE, "sent", "--out", "received", "--ebn0", "0", folder=tmp_path)
    assert done.returncode == 1 and "Damaged" in done.stderr
    assert not (tmp_path / "received").exists()


def test_send_file_refuses_a_file_past_its_limit(tmp_path):
    limit = runpy.run_path(str(SEND_FILE))["MAX_BYTES"]
    with open(tmp_path / "big", "wb") as file:
        file.truncate(limit + 1)
    done = python(SEND_FILE, "big", folder=tmp_path)
    assert done.returncode == 1 and f"limit of {limit:,} bytes" in done.stderr


@pytest.mark.parametrize("name", ["absent", "."])
def test_the_demo_refuses_what_is_no_file_before_it_builds(name, tmp_path):
    done = subprocess.run([ROOT / "tools/demo", name], cwd=tmp_path, text=True, capture_output=True)
    assert done.returncode == 2 and f"'{name}' is not a file" in done.stderr
