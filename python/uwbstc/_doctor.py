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
    needed_for: str
    optional: bool = False


_PARTS = {
    "NumPy": _Part("numpy", "python3-numpy", "everything"),
    "SciPy": _Part("scipy", "python3-scipy", "sweeps and measured channels"),
    "Matplotlib": _Part("matplotlib", "python3-matplotlib", "plots"),
    "tqdm": _Part("tqdm", "python3-tqdm", "progress bars"),
    "h5py": _Part("h5py", "python3-h5py", "HDF5 and MATLAB 7.3 channel files", optional=True),
    "scikit-rf": _Part("skrf", "python3-scikit-rf", "Touchstone channel files", optional=True),
    "Dask": _Part("distributed", "python3-distributed", "--scheduler", optional=True),
    "gr-uhd": _Part("gnuradio.uhd", "gnuradio", "uhd: radios", optional=True),
    "gr-soapy": _Part("gnuradio.soapy", "gnuradio", "soapy: radios", optional=True),
    "gr-zeromq": _Part("gnuradio.zeromq", "gnuradio", "zmq: links", optional=True),
}


class _Failed(Exception):
    """A child process failed; the message says how."""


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
        raise _Failed(lines[-1] if lines else f"exit status {child.returncode}")
    return child.stdout


def _evaluate(setup: str, expression: str, python: str = sys.executable) -> Any:
    """The value of an expression in a fresh Python. What its imports print is passed over."""
    script = f"import json\n{setup}\nprint('\\nvalue:', json.dumps({expression}))"
    answer = re.search(r"^value: (.*)", _output(python, "-c", script), re.M)
    if not answer:
        raise _Failed("it gave no answer")
    return json.loads(answer[1])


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
                       "Install GNU Radio 3.10 (Debian: gnuradio). Unset PYTHONPATH, PYTHONHOME "
                       "and LD_LIBRARY_PATH if they lead to another one.")
    return Finding("GNU Radio", "ok", f"{version} with {sys.executable}")


def _python_on_path() -> Finding:
    python = shutil.which("python3")
    remedy = f"Run your scripts with {sys.executable}, or leave the pyenv, conda or venv."
    if not python:
        return Finding("python3", "note", "none is on PATH", remedy)
    try:
        _evaluate("from gnuradio import gr", "None", python)
    except _Failed as error:
        return Finding("python3", "note", f"{python}, first on PATH, lacks GNU Radio: {error}",
                       remedy)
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
            remedy = ("It was built with another pybind11 or compiler than GNU Radio. Remove "
                      "any pybind11 of pip or conda, or give CMake -Dpybind11_DIR. " + _REBUILD)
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
        searched = _evaluate("from gnuradio import gr; from gnuradio.grc.core.Config import Config",
                             "Config(gr.version(), prefs=gr.prefs()).block_paths")
    except _Failed as error:
        return Finding("GRC blocks", "note", f"Companion does not import: {error}",
                       "Install GNU Radio with Companion, if you want it.")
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
        return Finding("GTK", "note", f"needed for Companion's window: {error}",
                       "Install GTK 3 for Python (Debian: gir1.2-gtk-3.0).")
    return Finding("GTK", "ok", "present")


def _part(name: str) -> Finding:
    part = _PARTS[name]
    try:
        version = _evaluate(f"import {part.module} as part", "getattr(part, '__version__', '')")
    except _Failed as error:
        return Finding(name, "note" if part.optional else "problem",
                       f"needed for {part.needed_for}: {error}",
                       f"Install it for {sys.executable} (Debian: {part.debian_package}).")
    return Finding(name, "ok", version or "present")


def examine() -> dict[str, Any]:
    """Runs every check, and returns the object of --json."""
    checks: list[Any] = [_gnuradio, _python_on_path, _libraries, _module, _python_path, _companion,
                         _companion_window, *(partial(_part, name) for name in _PARTS)]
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
