# SPDX-License-Identifier: GPL-3.0-or-later
"""Fixtures that the test files share."""

import importlib.util
import json
import re
from typing import NamedTuple

import pytest

OPTIONAL = {"skrf": "scikit-rf", "distributed": "Dask", "gnuradio.zeromq": "gr-zeromq",
            "PyQt5": "PyQt5"}


@pytest.fixture(autouse=True)
def private_cache(tmp_path_factory, monkeypatch):
    """Keeps the checkpoints of sweeps out of the user's cache."""
    cache = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("XDG_CACHE_HOME", str(cache))
    # Matplotlib would otherwise list the fonts anew in each empty cache.
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path_factory.getbasetemp() / "matplotlib"))
    return cache / "uwbstc"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    """Skips, by name, a test that has come to need an optional package which is not there."""
    report = (yield).get_result()
    for module, name in OPTIONAL.items() if report.failed else ():
        if re.search(rf"(needs?|No module named) '?{name}", report.longreprtext
                     ) and not importlib.util.find_spec(module):
            report.outcome, report.longrepr = "skipped", (str(item.path), 0, f"needs {name}")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda token: pytest.fail(f"JSON has {token}"))


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `uwbstc WORDS MORE...` in this process and in an empty folder."""
    from gnuradio.uwbstc.cli import main

    monkeypatch.chdir(tmp_path)

    def run(words, *more):
        status = main([*words.split(), *map(str, more)])
        return Outcome(status, *capsys.readouterr())
    return run
