# SPDX-License-Identifier: GPL-3.0-or-later
"""The texts that tools/generate writes."""
