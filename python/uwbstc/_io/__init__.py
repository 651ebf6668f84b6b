# SPDX-License-Identifier: GPL-3.0-or-later
"""The one layer that opens files: channels, captures, recordings and codes alike.

`formats.Opener` tells a format by its content, and gives arrays that stay on the disk.
"""
