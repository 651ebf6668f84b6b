# SPDX-License-Identifier: GPL-3.0-or-later
"""Errors, units and text, for every other folder."""
