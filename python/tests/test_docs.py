# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's snippets run, its links lead somewhere, and every public name is explained."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from gnuradio import uwbstc

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
RUNNERS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-c"]}


def snippets(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", list(filter(snippets, PAGES)), ids=lambda page: page.name)
def test_snippets_run(page, tmp_path):
    for language, snippet in snippets(page):
        done = subprocess.run([*RUNNERS[language], snippet], cwd=tmp_path, capture_output=True,
                              text=True, timeout=300)
        assert done.returncode == 0, f"{snippet}\n{done.stdout}{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_files_exist(page):
    text = page.read_text()
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor
    for path in re.findall(r"(?<![\w/])(?:tools|examples|bench|python/tests)/[\w.-]*\w", text):
        assert list(ROOT.glob(path + "*")), path


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in readme] == []


def test_the_citation_has_this_version_and_the_papers_of_the_manual():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert citation["version"] == uwbstc.__version__
    assert [paper["title"] for paper in citation["references"]] == re.findall(
        r"^\| `.*, \*(.*)\*", (ROOT / "docs/papers.md").read_text(), re.M)


def test_every_public_name_has_a_docstring():
    def explains(name, value):
        """pybind11 writes a signature whether or not there is any text."""
        return bool(re.sub(rf"\A{name}\(.*", "", value.__doc__ or "").strip())

    names = {name: getattr(uwbstc, name) for name in uwbstc.__all__ if name != "__version__"}
    for name, scope in list(names.items()):
        members = vars(scope) if inspect.isclass(scope) else {}
        names.update({f"{name}.{member}": getattr(scope, member)
                      for member in members if not member.startswith("_")})
    assert [name for name, value in names.items()
            if not explains(name.rpartition(".")[2], value)] == []
