# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate sweeps: batches, workers, statistics, result files and plots."""
