# SPDX-License-Identifier: GPL-3.0-or-later
"""Installs the build that is under test."""

import subprocess
from pathlib import Path

from gnuradio import uwbstc

BUILD = Path(uwbstc.__file__).parents[3]


def install(prefix):
    """Returns the folder that belongs on PYTHONPATH."""
    # Naming the component spares the manifest that `uninstall` reads.
    subprocess.run(["cmake", "--install", BUILD, "--prefix", prefix, "--component", "Unspecified"],
                   check=True, capture_output=True)
    return next(prefix.glob("**/gnuradio/uwbstc/py.typed")).parents[2]
