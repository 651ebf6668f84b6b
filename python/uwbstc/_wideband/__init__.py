# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets at full bandwidth, for a waveform generator and from an oscilloscope."""

#: Bytes of a file in a packet: few enough for an oscilloscope's memory to hold several.
PACKET_SIZE = 128
