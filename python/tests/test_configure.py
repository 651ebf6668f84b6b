# SPDX-License-Identifier: GPL-3.0-or-later
"""CMake refuses dependencies that would not work, and says why."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from companion import ROOT


def refusal(folder, *options):
    done = subprocess.run(["cmake", "-S", ROOT, "-B", folder / "build", "-G", "Ninja", *options],
                          capture_output=True, text=True)
    assert done.returncode, done.stdout
    return " ".join(done.stderr.split())


def package(folder, name, version, more=""):
    """Writes a CMake package, and returns the option that chooses it."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}Config.cmake").write_text(f"set({name}_VERSION {version})\n{more}")
    return f"-D{name}_DIR={folder}"


def test_a_dependency_that_is_too_old_is_named_with_the_reason(tmp_path):
    message = refusal(tmp_path, package(tmp_path / "old", "Eigen3", "3.3.9"))
    assert f"Eigen3 3.3.9 in {tmp_path}/old is too old" in message
    assert "3.4 or later, for reshaped()" in message


@pytest.mark.parametrize("name", ["Eigen3", "pybind11"])
def test_a_part_from_another_source_is_refused(name, tmp_path):
    (tmp_path / "other/conda-meta").mkdir(parents=True)
    message = refusal(tmp_path, package(tmp_path / "other/share", name, "5.0.1"))
    assert f"{name} is in {tmp_path}/other/share, but GNU Radio comes from" in message


@pytest.mark.skipif(Path(sys.prefix, "conda-meta").exists(),
                    reason="in a conda environment, such a pybind11 is from another source")
def test_a_pybind11_with_other_internals_is_refused(tmp_path):
    (tmp_path / "pybind11/detail").mkdir(parents=True)
    (tmp_path / "pybind11/detail/internals.h").write_text("#define PYBIND11_INTERNALS_VERSION 99\n")
    message = refusal(tmp_path, package(tmp_path, "pybind11", "9.0",
                                        f"set(pybind11_INCLUDE_DIR {tmp_path})"))
    assert "is not the one that GNU Radio was built with" in message


def test_a_refused_part_is_not_remembered(tmp_path):
    refusal(tmp_path, package(tmp_path / "old", "Eigen3", "3.3.9"))
    subprocess.run(["cmake", tmp_path / "build"], check=True, capture_output=True)


def test_an_active_environment_without_gnu_radio_is_passed_over(tmp_path):
    base = tmp_path / "base"
    (base / "conda-meta").mkdir(parents=True)
    (base / "bin").mkdir()
    package(base / "lib/cmake/hwy", "hwy", "1.2.0")
    # In an environment with GNU Radio, CMAKE_PREFIX_PATH would hide the other.
    environment = {**os.environ, "CONDA_PREFIX": str(base), "CMAKE_PREFIX_PATH": "",
                   "PATH": f"{base}/bin:{os.environ['PATH']}"}
    subprocess.run(["cmake", "-S", ROOT, "-B", tmp_path / "build", "-G", "Ninja"], check=True,
                   env=environment, capture_output=True)
