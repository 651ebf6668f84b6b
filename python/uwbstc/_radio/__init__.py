# SPDX-License-Identifier: GPL-3.0-or-later
"""The SDR link: its hierarchical blocks, and all that `uwbstc send` and `receive` need."""
