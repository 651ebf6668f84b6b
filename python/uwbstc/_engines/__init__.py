# SPDX-License-Identifier: GPL-3.0-or-later
"""What runs a link_setup beside the fast engine."""
