# SPDX-License-Identifier: GPL-3.0-or-later
"""What mypy, without any configuration, says of users' scripts against the installed module."""

import os
import re
import subprocess
import sys

import pytest
from installed import install

CORRECT = """
from gnuradio import blocks, gr, uwbstc

code = uwbstc.code.unitary(positions=4)
waveform = uwbstc.waveform.for_code(code)
graph = gr.top_block()
graph.connect(blocks.vector_source_b([1, 2]), uwbstc.transmitter(code, waveform))
uwbstc.encoder(code).set_min_output_buffer(4096)
curve = uwbstc.sweep(uwbstc.Link("unitary", positions=4, channel="cm2"), [6, 8, 10])
uwbstc.plot([curve], "curve.pdf")
print(curve.ser, code.antennas() + 1)
"""

WRONG = """from gnuradio import uwbstc
uwbstc.code.unitary(positions="four")
uwbstc.code.unitery()
uwbstc.encoder(uwbstc.sdr_waveform())
uwbstc.sweeep
uwbstc.plot([], colour="red")
"""


def test_a_correct_script_passes_and_each_wrong_call_is_caught(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "correct.py").write_text(CORRECT)
    (tmp_path / "wrong.py").write_text(WRONG)
    packages = install(tmp_path / "prefix")
    done = subprocess.run([sys.executable, "-m", "mypy", "correct.py", "wrong.py"], cwd=tmp_path,
                          env={"PYTHONPATH": str(packages), "PATH": os.defpath},
                          capture_output=True, text=True)
    assert set(re.findall(r"^(.*): error", done.stdout, re.M)) == {
        f"wrong.py:{line}" for line in range(2, 7)}, done.stdout + done.stderr
