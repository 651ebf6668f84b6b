# SPDX-License-Identifier: GPL-3.0-or-later
"""uwbstc doctor and the launcher, on an installation that is broken in the usual ways."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import uwbstc

BUILD = Path(uwbstc.__file__).parents[3]

pytestmark = pytest.mark.skipif(
    any(Path(prefix, "bin/uwbstc").exists() for prefix in ("/usr", "/usr/local")),
    reason="the doctor would rightly object to the copy that is installed on this system")


@pytest.fixture
def prefix(tmp_path):
    """The module in a private prefix, which no path names."""
    prefix = tmp_path / "my prefix"
    # Naming the component spares the manifest that `uninstall` reads.
    subprocess.run(["cmake", "--install", BUILD, "--prefix", prefix, "--component", "Unspecified"],
                   check=True, capture_output=True)
    return prefix


def run(prefix, script, *words):
    environment = {"HOME": str(prefix.parent), "PATH": os.defpath}
    return subprocess.run(["bash", "-c", script, prefix / "bin/uwbstc", *words], env=environment,
                          cwd=prefix.parent, capture_output=True, text=True, timeout=300)


def doctor(prefix, setup=""):
    """The findings that are not "ok", by check."""
    done = run(prefix, f'{setup}\n"$0" doctor --json')
    report = json.loads(done.stdout)
    assert done.returncode == (not report["ok"])
    return {check["check"]: check for check in report["checks"] if check["status"] != "ok"}


def test_the_remedies_mend_the_paths(prefix):
    assert run(prefix, '"$0" --version').stdout == f"uwbstc {uwbstc.__version__}\n"
    library = next(prefix.glob("lib*/**/libgnuradio-uwbstc.so")).parent
    (prefix / "lib-moved").mkdir()
    for path in library.glob("libgnuradio-uwbstc*"):
        shutil.move(path, prefix / "lib-moved")

    refusal = run(prefix, '"$0" code')
    assert refusal.returncode == 1
    assert "uwbstc doctor" in refusal.stderr and "Traceback" not in refusal.stderr
    findings = doctor(prefix)
    assert set(findings) == {"libraries", "module", "Python path", "GRC blocks"}
    assert "libgnuradio-uwbstc" in findings.pop("module")["detail"]
    assert doctor(prefix, "\n".join(finding["remedy"] for finding in findings.values())) == {}


def test_it_survives_a_crash_and_tells_needed_parts_from_optional_ones(prefix, tmp_path):
    next(prefix.glob("**/uwbstc/__init__.py")).write_text("import os; os.kill(os.getpid(), 9)")
    (tmp_path / "other").mkdir()
    for module in ("tqdm", "distributed"):
        (tmp_path / f"other/{module}.py").write_text("raise ImportError('damaged')")
    (tmp_path / "other/python3").write_text(f'#!/bin/sh\nexec {sys.executable} -S "$@"')
    (tmp_path / "other/python3").chmod(0o755)

    findings = doctor(prefix, f"export PYTHONPATH=other:{BUILD}/stage PATH=$PWD/other:$PATH")
    assert {check: finding["status"] for check, finding in findings.items()} == {
        "python3": "note", "module": "problem", "Python path": "problem", "GRC blocks": "problem",
        "tqdm": "problem", "Dask": "note"}
    assert "signal 9" in findings["module"]["detail"]
    assert f"get {BUILD.resolve()}/stage" in findings["Python path"]["detail"]
    assert "python3-tqdm" in findings["tqdm"]["remedy"]


def test_the_build_is_healthy(cli):
    outcome = cli("doctor")
    assert outcome.status == 0, outcome.out
    assert f"{uwbstc.__version__}, using {uwbstc.instruction_set()}" in outcome.out
