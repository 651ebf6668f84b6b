# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds what is wrong with an installation.

It imports only the standard library, so that the launcher can run it when the package does
not import. Whatever might fail or crash is tried in a child process. No device is opened.
"""

import argparse
import importlib.machinery
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

SUMMARY = "Say what is wrong with this installation, and how to mend it."

# Not resolved: in a build, this file is a link into the sources.
_PACKAGE = Path(__file__).absolute().parent
_A_BLOCK = "uwbstc_code.block.yml"
_PATIENCE_SECONDS = 60
_DEBIAN_VERSION = Path("/etc/debian_version")
# conda-forge's Companion must be told the prefix, and Debian's cannot be.
_COMPANION_SETTINGS = """import inspect
from gnuradio import gr
from gnuradio.grc.core.Config import Config
prefix = [gr.prefix()] * ("install_prefix" in inspect.signature(Config).parameters)
settings = Config(gr.version(), *prefix, prefs=gr.prefs())"""
_A_QT_SINK = """from PyQt5.QtWidgets import QApplication
from gnuradio import qtgui
application = QApplication(["doctor", "-platform", "offscreen"])
sink = qtgui.number_sink(4)"""
_REBUILD = "Build and install the module again, from an empty build folder."


class Finding(NamedTuple):
    """The outcome of one check. Only a problem keeps the module from working."""

    check: str
    status: Literal["ok", "note", "problem"]
    detail: str
    remedy: str = ""


class _Part(NamedTuple):
    module: str
    debian_package: str
    conda_package: str
    needed_for: str
    optional: bool = False


_GNU_RADIO = _Part("gnuradio.gr", "gnuradio", "gnuradio", "everything")
_COMPANION = _Part("gnuradio.grc", "gnuradio", "gnuradio-grc", "Companion")
_GTK = _Part("gi", "gir1.2-gtk-3.0", "gtk3 pygobject", "Companion's window")
_QT_SINKS = _Part("gnuradio.qtgui", "gnuradio", "gnuradio-qtgui", "the examples' plots")
_PARTS = {
    "SciPy": _Part("scipy", "python3-scipy", "scipy", "sweeps and measured channels"),
    "Matplotlib": _Part("matplotlib", "python3-matplotlib", "matplotlib-base", "plots"),
    "tqdm": _Part("tqdm", "python3-tqdm", "tqdm", "progress bars"),
    "h5py": _Part("h5py", "python3-h5py", "h5py", "HDF5 and MATLAB 7.3 files", True),
    "scikit-rf": _Part("skrf", "python3-scikit-rf", "scikit-rf", "Touchstone files", True),
    "Dask": _Part("distributed", "python3-distributed", "distributed", "--scheduler", True),
    "gr-uhd": _Part("gnuradio.uhd", "gnuradio", "gnuradio-uhd", "uhd: radios", True),
    "gr-soapy": _Part("gnuradio.soapy", "gnuradio", "gnuradio-soapy", "soapy: radios", True),
    "gr-zeromq": _Part("gnuradio.zeromq", "gnuradio", "gnuradio-zeromq", "zmq: links", True),
}
_NUMPY = _Part("numpy", "python3-numpy", "numpy", "everything")
# What NumPy prints when a compiled module asks for another binary interface.
_NUMPY_MISMATCH = re.compile(r"compiled using NumPy|compiled against (ABI|API|NumPy)|_ARRAY_API"
                             r"|numpy\.(core\.|_core\.)?multiarray failed|dtype size changed")


def _system() -> Literal["conda", "debian", "other"]:
    if Path(sys.prefix, "conda-meta").is_dir():
        return "conda"
    return "debian" if _DEBIAN_VERSION.exists() else "other"


def _install(part: _Part) -> str:
    if _system() == "conda":
        return (f"conda install --prefix {shlex.quote(sys.prefix)} --channel conda-forge "
                + part.conda_package)
    if _system() == "debian":
        return f"sudo apt install {part.debian_package}"
    return f"install {part.conda_package} for {sys.executable} from where GNU Radio came"


def how_to_install(name: str) -> str:
    """The remedy for a missing part, such as "h5py", on the system that this runs on."""
    return _install(_PARTS[name])


class _Failed(Exception):
    """A child process failed; the message says how."""


class _WrongNumPy(_Failed):
    """It failed since a compiled module and NumPy do not match."""


def _output(*command: str) -> str:
    try:
        child = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                               errors="replace", timeout=_PATIENCE_SECONDS)
    except subprocess.TimeoutExpired:
        raise _Failed(f"no answer in {_PATIENCE_SECONDS} s") from None
    except OSError as error:
        raise _Failed(str(error)) from None
    if child.returncode < 0:
        raise _Failed(f"it crashed with signal {-child.returncode}")
    if child.returncode:
        lines = child.stderr.strip().splitlines()
        failure = _WrongNumPy if _NUMPY_MISMATCH.search(child.stderr) else _Failed
        raise failure(lines[-1] if lines else f"exit status {child.returncode}")
    return child.stdout


def _evaluate(setup: str, expression: str, python: str = sys.executable) -> Any:
    """The value of an expression in a fresh Python. What its imports print is passed over."""
    # It leaves at once, since freeing a Qt sink can crash.
    script = (f"import json, os\n{setup}\n"
              f"print('\\nvalue:', json.dumps({expression}), flush=True)\nos._exit(0)")
    answer = re.search(r"^value: (.*)", _output(python, "-c", script), re.M)
    if not answer:
        raise _Failed("it gave no answer")
    return json.loads(answer[1])


def _remedy(error: _Failed, usual: str) -> str:
    return ("It does not match this NumPy: see that check, or install both from one source."
            if isinstance(error, _WrongNumPy) else usual)


def _export(variable: str, folder: Path) -> str:
    return f"export {variable}={shlex.quote(str(folder))}${{{variable}:+:${variable}}}"


def _holding(name: str, folders: Iterable[str]) -> list[Path]:
    """Those of the folders that hold a file, each once."""
    return list(dict.fromkeys(
        Path(folder).resolve() for folder in folders if Path(folder, name).exists()))


def _gnuradio() -> Finding:
    try:
        version = _evaluate("from gnuradio import gr", "gr.version()")
    except _Failed as error:
        return Finding("GNU Radio", "problem", f"{sys.executable} cannot import it: {error}",
                       _remedy(error, "Unset PYTHONPATH, PYTHONHOME and LD_LIBRARY_PATH if they "
                               f"lead to another one. Else: {_install(_GNU_RADIO)}"))
    return Finding("GNU Radio", "ok", f"{version} with {sys.executable}")


def _numpy() -> Finding:
    try:
        version, folder = _evaluate("import numpy", "[numpy.__version__, numpy.__path__[0]]")
    except _Failed as error:
        return Finding("NumPy", "problem", f"needed for everything: {error}", _install(_NUMPY))
    try:
        _evaluate("from gnuradio import gr", "None")
    except _WrongNumPy:
        return Finding("NumPy", "problem", f"GNU Radio was not built for NumPy {version} in "
                       + folder, "Take that copy off PYTHONPATH, or uninstall it with the pip that "
                       f"installed it. For the right one: {_install(_NUMPY)}")
    except _Failed:
        pass  # The check of GNU Radio reports it.
    return Finding("NumPy", "ok", version)


def _python_on_path() -> Finding:
    python = shutil.which("python3")
    change = (f"conda activate {shlex.quote(sys.prefix)}" if _system() == "conda"
              else "leave the pyenv, conda or venv")
    remedy = f"Run your scripts with {sys.executable}, or {change}."
    if not python:
        return Finding("python3", "note", "none is on PATH", remedy)
    try:
        _evaluate("from gnuradio import gr", "None", python)
    except _Failed as error:
        return Finding("python3", "note", f"{python}, first on PATH, lacks GNU Radio: {error}",
                       _remedy(error, remedy))
    return Finding("python3", "ok", python)


def _libraries() -> Finding:
    built = sorted(_PACKAGE.glob("uwbstc_python*.so"))
    usable = [path for path in built if path.name.removeprefix("uwbstc_python")
              in importlib.machinery.EXTENSION_SUFFIXES]
    if not usable:
        detail = (f"{built[0].name} is not for Python {sys.version.split()[0]}" if built
                  else f"{_PACKAGE} lacks the compiled module")
        return Finding("libraries", "problem", detail, _REBUILD)
    try:
        found = dict(re.findall(r"(\S+) => (.*?)(?: \(0x\w+\))?$", _output("ldd", str(usable[0])),
                                re.M))
    except _Failed as error:
        return Finding("libraries", "note", f"ldd could not list them: {error}")
    missing = [name for name, path in found.items() if path == "not found"]
    if not missing:
        ours = (os.path.realpath(path) for name, path in found.items() if "uwbstc" in name)
        return Finding("libraries", "ok", ", ".join(ours))
    remedy = f"If GNU Radio or the system was upgraded: {_REBUILD} Else set LD_LIBRARY_PATH."
    for prefix in _PACKAGE.parents[2:5]:
        for library in [*prefix.glob(f"lib*/{missing[0]}"), *prefix.glob(f"lib*/*/{missing[0]}")]:
            remedy = _export("LD_LIBRARY_PATH", library.parent)
    return Finding("libraries", "problem", "not found: " + ", ".join(missing), remedy)


def _module() -> Finding:
    setup = (f"import gnuradio; gnuradio.__path__.insert(0, {str(_PACKAGE.parent)!r})\n"
             "from gnuradio import uwbstc")
    try:
        version, vectors = _evaluate(setup, "[uwbstc.__version__, uwbstc.instruction_set()]")
    except _Failed as error:
        if "unknown base type" in str(error):
            remedy = "It was built with another pybind11 or compiler than GNU Radio. " + _REBUILD
        else:
            remedy = "Mend the other problems. If there are none: " + _REBUILD
        return Finding("module", "problem", f"it does not import: {error}", remedy)
    return Finding("module", "ok", f"{version}, using {vectors}")


def _python_path() -> Finding:
    try:
        searched = _evaluate("import gnuradio", "list(gnuradio.__path__)")
    except _Failed:
        searched = []
    copies = _holding("uwbstc/__init__.py", searched)
    ours = _PACKAGE.parent.resolve()
    export = _export("PYTHONPATH", _PACKAGE.parents[1])
    if not copies:
        return Finding("Python path", "problem", f"scripts and flowgraphs miss {_PACKAGE}", export)
    if copies[0] != ours:
        # GNU Radio's own folder comes before all of PYTHONPATH.
        remedy = "Uninstall one of the two"
        remedy += "." if (copies[0] / "gr").is_dir() else f", or: {export}"
        return Finding("Python path", "problem",
                       f"scripts and flowgraphs get {copies[0] / 'uwbstc'}, not {_PACKAGE}", remedy)
    return Finding("Python path", "ok", str(_PACKAGE))


def _companion() -> Finding:
    try:
        searched = _evaluate(_COMPANION_SETTINGS, "settings.block_paths")
    except _Failed as error:
        return Finding("GRC blocks", "note", f"Companion does not import: {error}",
                       _remedy(error, _install(_COMPANION)))
    listed = _holding(_A_BLOCK, searched)
    # The nearest is ours: below the prefix, or in the sources above a build.
    ours = _holding(_A_BLOCK, (f"{parent}/{blocks}" for parent in _PACKAGE.parents[:5]
                               for blocks in ("share/gnuradio/grc/blocks", "grc")))[:1]
    if not listed:
        return Finding("GRC blocks", "problem", "Companion does not find them",
                       _export("GRC_BLOCKS_PATH", ours[0]) if ours else _REBUILD)
    # Of two definitions of a block, Companion keeps the later.
    if ours and listed[-1] != ours[0]:
        return Finding("GRC blocks", "problem", f"Companion takes {listed[-1]}, not {ours[0]}",
                       "Uninstall one of the two, or take the other off GRC_BLOCKS_PATH.")
    return Finding("GRC blocks", "ok", str(listed[-1]))


def _companion_window() -> Finding:
    try:
        _evaluate("import gi", "gi.require_version('Gtk', '3.0')")
    except _Failed as error:
        return Finding("GTK", "note", f"needed for {_GTK.needed_for}: {error}", _install(_GTK))
    return Finding("GTK", "ok", "present")


def _qt_sinks() -> Finding:
    try:
        _evaluate(_A_QT_SINK, "None")
    except _Failed as error:
        usual = _install(_QT_SINKS)
        if _system() == "conda":
            usual += " 'qwt=6.3.0=*_0'"  # The builds of qwt for Qt 6 abort in a Qt 5 program.
        return Finding("Qt sinks", "note", f"needed for {_QT_SINKS.needed_for}: {error}",
                       _remedy(error, usual))
    return Finding("Qt sinks", "ok", "present")


def _part(name: str) -> Finding:
    part = _PARTS[name]
    try:
        version = _evaluate(f"import {part.module} as part", "getattr(part, '__version__', '')")
    except _Failed as error:
        return Finding(name, "note" if part.optional else "problem",
                       f"needed for {part.needed_for}: {error}", _remedy(error, _install(part)))
    return Finding(name, "ok", version or "present")


def examine() -> dict[str, Any]:
    """Runs every check, and returns the object of --json."""
    checks: list[Any] = [_gnuradio, _numpy, _python_on_path, _libraries, _module, _python_path,
                         _companion, _companion_window, _qt_sinks,
                         *(partial(_part, name) for name in _PARTS)]
    with ThreadPoolExecutor(4) as pool:
        findings = list(pool.map(lambda check: check(), checks))
    return {"ok": all(finding.status != "problem" for finding in findings),
            "checks": [finding._asdict() for finding in findings]}


def describe(report: dict[str, Any]) -> str:
    """The result of examine() as text."""
    lines = []
    for finding in report["checks"]:
        lines.append("{status:9}{check:13}{detail}".format(**finding))
        if finding["remedy"]:
            lines.append(f"{'':22}{finding['remedy']}")
    verdict = "The installation works." if report["ok"] else "Below each problem is its remedy."
    return "\n".join([*lines, "", verdict])


def main(argv: Sequence[str]) -> int:
    """`uwbstc doctor` without the rest of the command line."""
    parser = argparse.ArgumentParser(prog="uwbstc doctor", description=SUMMARY, allow_abbrev=False)
    parser.add_argument("--json", action="store_true", help="print the findings as one JSON object")
    as_json = parser.parse_args(argv).json
    report = examine()
    print(json.dumps(report, indent=1) if as_json else describe(report))
    return 0 if report["ok"] else 1
