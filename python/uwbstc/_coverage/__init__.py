# SPDX-License-Identifier: GPL-3.0-or-later
"""How far links reach: the Eb/N0 that a target needs, the power, and a link budget."""
