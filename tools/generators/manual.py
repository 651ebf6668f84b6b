# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's table of a link's options."""

from gnuradio.uwbstc.link._settings import SETTINGS


def with_link_options(page: str) -> str:
    """The page, with a table for each group of options in place of all its sections."""
    lines = [page.split("\n## ")[0].rstrip()]
    for group in dict.fromkeys(setting.group for setting in SETTINGS.values()):
        lines += ["", f"## {group[0].upper()}{group[1:]}", "", "| option | meaning |",
                  "| --- | --- |"]
        lines += [f"| `--{name.rstrip('_').replace('_', '-')} {setting.metavar}` | {setting.help} |"
                  .replace(setting.metavar, setting.metavar.replace("|", r"\|"), 1)
                  for name, setting in SETTINGS.items() if setting.group == group]
    return "\n".join(lines) + "\n"
