# SPDX-License-Identifier: GPL-3.0-or-later
"""The link monitor. Only panel.py needs Qt."""
