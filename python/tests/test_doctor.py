# SPDX-License-Identifier: GPL-3.0-or-later
"""uwbstc doctor and the launcher, on an installation that is broken in the usual ways."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import gr, uwbstc
from gnuradio.uwbstc import _doctor
from installed import BUILD, install

MAY_BE_ABSENT = ("h5py", "scikit-rf", "gr-uhd", "gr-soapy", "gr-zeromq", "GTK", "Qt sinks")
# GNU Radio as it is on a system where the module is not installed, whether or not it is here.
BARE_GNURADIO = """import os
folders = [os.path.abspath(folder) + "/gnuradio" for folder in os.environ["PYTHONPATH"].split(":")]
__path__ += [folder for folder in folders if folder not in __path__]
"""


@pytest.fixture
def prefix(tmp_path):
    """The module in a private prefix, which no path names."""
    for module in ("gnuradio.grc", "distributed"):
        pytest.importorskip(module)
    bare = tmp_path / "system/gnuradio"
    bare.mkdir(parents=True)
    (bare / "__init__.py").write_text(BARE_GNURADIO)
    for part in Path(gr.__file__).parents[1].glob("[!_]*"):
        if part.name != "uwbstc":
            (bare / part.name).symlink_to(part)
    install(tmp_path / "my prefix")
    return tmp_path / "my prefix"


def run(prefix, script, *words):
    system = str(prefix.parent / "system")
    path = f"{os.path.dirname(os.path.realpath(sys.executable))}:{os.defpath}"
    environment = {"HOME": str(prefix.parent), "PATH": path, "PYTHONPATH": system,
                   "GR_CONF_GRC_GLOBAL_BLOCKS_PATH": system}
    return subprocess.run(["bash", "-c", script, prefix / "bin/uwbstc", *words], env=environment,
                          cwd=prefix.parent, capture_output=True, text=True, timeout=300)


def doctor(prefix, setup=""):
    """The findings that are not "ok", by check."""
    done = run(prefix, f'{setup}\n"$0" doctor --json')
    report = json.loads(done.stdout)
    assert done.returncode == (not report["ok"])
    return {check["check"]: check for check in report["checks"]
            if check["status"] != "ok" and check["check"] not in MAY_BE_ABSENT}


def test_the_remedies_mend_the_paths(prefix):
    assert run(prefix, '"$0" --version').stdout == f"uwbstc {uwbstc.__version__}\n"
    # Under a new name, so that the library of another installation cannot stand in.
    name, other = "libgnuradio-uwbstc.so.", "libgnuradio-uwbstc.xx."
    module = next(prefix.glob("**/uwbstc_python*.so"))
    module.write_bytes(module.read_bytes().replace(name.encode(), other.encode()))
    (prefix / "lib-moved").mkdir()
    for path in list(prefix.glob(f"lib*/**/{name}*")):
        shutil.copy(path, prefix / "lib-moved" / path.name.replace(name, other))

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
    assert findings["tqdm"]["remedy"] == _doctor.how_to_install("tqdm")


@pytest.mark.parametrize("marker, remedy", [
    ("conda-meta", "conda install --prefix {} --channel conda-forge distributed"),
    ("debian_version", "sudo apt install python3-distributed"),
    ("other", f"install distributed for {sys.executable} from where GNU Radio came")])
def test_a_remedy_suits_the_system(marker, remedy, tmp_path, monkeypatch):
    (tmp_path / marker).mkdir()
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(_doctor, "_DEBIAN_VERSION", tmp_path / "debian_version")
    assert _doctor.how_to_install("Dask") == remedy.format(tmp_path)


def test_it_names_a_numpy_that_gnu_radio_was_not_built_for(prefix, tmp_path):
    """GNU Radio's modules ask NumPy for its C interface, which this one lacks."""
    (tmp_path / "pip/numpy").mkdir(parents=True)
    (tmp_path / "pip/numpy/__init__.py").write_text("__version__ = '9.9'")
    findings = doctor(prefix, "export PYTHONPATH=$PWD/pip:$PYTHONPATH")
    assert findings["NumPy"]["detail"] == (
        f"GNU Radio was not built for NumPy 9.9 in {tmp_path}/pip/numpy")
    assert "NumPy" in findings["GNU Radio"]["remedy"]


def test_the_build_is_healthy(cli):
    outcome = cli("doctor")
    assert outcome.status == 0, outcome.out
    assert f"{uwbstc.__version__}, using {uwbstc.instruction_set()}" in outcome.out


def test_the_build_hides_a_copy_in_gnu_radios_own_folder():
    import gnuradio
    assert Path(gnuradio.__path__[0]) == BUILD / "stage/gnuradio"
