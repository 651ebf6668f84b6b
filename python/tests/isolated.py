# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs commands that open radios. Looking for one can broadcast, so they get a network
namespace with nothing but loopback, and no Soapy driver but the simulated one."""

import functools
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from gnuradio import gr
from gnuradio.uwbstc import uwbstc_python

UNSHARE = ["unshare", "--map-root-user", "--net"]
PLUGINS = Path(uwbstc_python.__file__).parents[2] / "soapy"


@functools.cache
def obstacle():
    if not list(PLUGINS.glob("*.so")):
        return "needs the simulated radio, which is built with SoapySDR and -DUWBSTC_TESTS=ON"
    if not shutil.which("unshare") or subprocess.run([*UNSHARE, "true"],
                                                     capture_output=True).returncode:
        return "no network namespace can be made here, and no radio is opened without one"
    return None


def has_uhd_bridge():
    return any(any(Path(gr.prefix()).glob(f"{folder}/uhd/modules/libsoapySupport.so"))
               for folder in ("lib*", "lib/*"))


def filters(path):
    """A simulated radio's bandwidths in Hz, when it sent its first signal or else at the end."""
    lines = Path(f"{path}.filters").read_text().partition("signal")[0].splitlines()
    return {name: float(hertz) for name, hertz in map(str.split, lines)}


def run_isolated(*command, folder, **variables):
    if obstacle():
        pytest.skip(obstacle())
    if any("type=soapy" in str(word) for word in command) and not has_uhd_bridge():
        pytest.skip("needs UHD's bridge to Soapy drivers, uhd-soapysdr")
    environment = {**os.environ, "SOAPY_SDR_PLUGIN_PATH": str(PLUGINS),
                   "SOAPY_SDR_ROOT": str(folder), **variables}
    return subprocess.run([*UNSHARE, *map(str, command)], cwd=folder, env=environment, text=True,
                          capture_output=True, timeout=120)
