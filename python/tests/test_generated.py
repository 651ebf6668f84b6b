# SPDX-License-Identifier: GPL-3.0-or-later
"""What is generated from the declarations is up to date."""

import subprocess
import sys
from pathlib import Path


def test_no_generated_file_is_stale():
    done = subprocess.run([sys.executable, Path(__file__).parents[2] / "tools/generate", "--check"],
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
