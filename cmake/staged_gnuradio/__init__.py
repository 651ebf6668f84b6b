# SPDX-License-Identifier: GPL-3.0-or-later
"""Stands in for gnuradio/__init__.py in a build, so that the build hides an installed copy.

GNU Radio's own puts its folder, where the Debian package installs, before all of PYTHONPATH.
"""

import pkgutil

__path__ = pkgutil.extend_path(__path__, __name__)
