# SPDX-License-Identifier: GPL-3.0-or-later
"""Matplotlib figures that are fit to print, whatever is drawn on them."""

import logging
import os
import shutil
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._io.writing import check_writable, replacing
from .._support.printable import printable

SUFFIXES = (".png", ".svg", ".pdf", ".eps", ".pgf")
#: Width and height in inches, and the size of the type in points.
SIZES = {"screen": (7, 5, 10), "column": (3.5, 2.8, 8)}
#: The gid of a text that users may have written.
USERS_TEXT = "label"
# Nine markers and four lines against ten colours, so that curves differ in grey too.
_MARKERS = "osD^P<X>*"
_LINES = ("-", (0, (6, 1.5)), (0, (6, 1.5, 1, 1.5)), (0, (3, 1, 1, 1, 1, 1)))
_LETTER_EMS = 0.56  # the mean width of a letter
_log = logging.getLogger("gnuradio.uwbstc")


def plot_path(path: str | os.PathLike[str]) -> Path:
    """The path, if a plot can be saved there."""
    if not isinstance(path, (str, os.PathLike)):
        raise ValueError(f"path is {path!r:.60}, but must name a file; several results go in "
                         "one list, and axes in ax=")
    path = Path(path)
    if path.suffix.lower() not in SUFFIXES:
        raise ValueError("expected a plot file ending in .eps, .pgf, .png, .svg or .pdf, "
                         f"not {str(path)!r}")
    check_writable(path)
    if path.suffix.lower() == ".pgf":
        from matplotlib import rcParams
        if not shutil.which(program := rcParams["pgf.texsystem"]):
            raise RuntimeError(f"Matplotlib needs {program} to write a .pgf file: install it "
                               "(texlive-xetex on Debian), or choose .pdf or .eps")
    return path


def new_axes(size: str) -> Any:
    """Axes on a figure that pyplot learns of only if it is shown, so that none piles up."""
    from matplotlib.figure import Figure

    figure: Any = Figure(figsize=SIZES[size][:2], layout="constrained")

    def show(*_: Any) -> None:
        from matplotlib import pyplot
        manager: Any = pyplot.figure(figsize=figure.get_size_inches()).canvas.manager
        figure.set_canvas(manager.canvas)
        manager.canvas.figure = figure
        pyplot.show()
    figure.show = show
    return figure.add_subplot()


def curve_style(index: int) -> dict[str, Any]:
    """Matplotlib's options for the curve of this number."""
    return {"color": f"C{index}", "linewidth": 1.1, "linestyle": _LINES[index % len(_LINES)],
            "marker": _MARKERS[index % len(_MARKERS)], "markersize": 4}


def wrapped(settings: str, width: int = 80) -> str:
    """Breaks lines between settings, so that each name keeps its value."""
    glued = ", ".join(part.replace(" ", "\0") for part in settings.split(", "))
    return textwrap.fill(glued, width, break_on_hyphens=False).replace("\0", " ")


def literal(text: object) -> str:
    """Matplotlib reads text between dollar signs as mathematics."""
    return printable(text, keep="\n").replace("$", r"\$")


def add_legend(ax: Any, entries: Sequence[tuple[Any, str]], **options: Any) -> list[Any]:
    """Returns its texts."""
    # They are set afterwards, as Matplotlib drops a label that starts with "_".
    legend = ax.legend([line for line, _ in entries], ["?"] * len(entries), handlelength=3,
                       **options)
    for text, (_, label) in zip(legend.get_texts(), entries):
        text.set_text(literal(label))
    return legend.get_texts()


def add_legend_below(ax: Any, entries: Sequence[tuple[Any, str]], points: float) -> list[Any]:
    """For labels that would hide the curves. It wraps them, and makes the figure taller."""
    from matplotlib.transforms import ScaledTranslation, blended_transform_factory

    figure, line_inches = ax.figure, 1.6 * points / 72
    letters = int((figure.get_figwidth() * 72 / points - 5) / _LETTER_EMS)
    entries = [(line, wrapped(label, letters)) for line, label in entries]
    figure.set_figheight(figure.get_figheight() + line_inches * sum(
        label.count("\n") + 1 for _, label in entries))
    below_the_axis = ax.transAxes + ScaledTranslation(0, -2.7 * line_inches, figure.dpi_scale_trans)
    return add_legend(ax, entries, frameon=False, fontsize=points, loc="upper center",
                      bbox_to_anchor=(0.5, 0),
                      bbox_transform=blended_transform_factory(figure.transFigure, below_the_axis))


def _lacking(letters: set[str], font: Any) -> set[str]:
    from matplotlib import font_manager
    known = font_manager.get_font(font).get_charmap()
    return {letter for letter in letters if ord(letter) not in known}


def find_fonts(texts: list[Any]) -> None:
    """Gives each text the installed fonts that its letters need, or says that there are none."""
    from matplotlib import font_manager

    for text in texts:
        missing = _lacking(set(text.get_text()) - {"\n"},
                           font_manager.findfont(text.get_fontproperties()))
        for font in font_manager.fontManager.ttflist if missing else ():
            # That font has a box for every letter. The cached list may name files that are gone.
            if ("Last Resort" not in font.name and os.path.exists(font.fname)
                    and _lacking(missing, font.fname) < missing):
                text.set_fontfamily([*text.get_fontfamily(), font.name])
                missing = _lacking(missing, font.fname)
        if missing:
            _log.warning("No font that Matplotlib knows has %s, which will come out as boxes. "
                         "Install one (such as fonts-noto-cjk or fonts-noto-core), and delete "
                         "Matplotlib's list of fonts in its cache.", "".join(sorted(missing)))


def save_titled(figure: Any, title: str, path: str) -> None:
    """Saves a figure of the command line under a title, which may hold a file's name."""
    heading = figure.suptitle(literal(title), gid=USERS_TEXT)
    find_fonts([heading])
    save(figure, plot_path(path), exact_size=False)


def save(figure: Any, path: Path, exact_size: bool) -> None:
    """Saves it with TrueType fonts, as journals refuse Type 3."""
    from matplotlib import rc_context
    from matplotlib.text import Text

    # PGF hands text to LaTeX, which must not run what a label holds.
    texts = figure.findobj(Text) if path.suffix.lower() == ".pgf" else []
    for text in texts:
        if text.get_gid() == USERS_TEXT and set(text.get_text()) & set("\\{}#&~"):
            raise ValueError(f"a .pgf file cannot hold the label {text.get_text()!r}: leave out "
                             "the letters \\ $ { } # & ~, or choose .pdf")
    with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # find_fonts() has said it better
        with replacing(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower(), dpi=300 if exact_size else 150,
                           bbox_inches=None if exact_size else "tight")
