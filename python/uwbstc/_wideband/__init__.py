# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets at full bandwidth, for a waveform generator and from an oscilloscope."""

#: Bytes of a file in a packet: few enough for an oscilloscope's memory to hold several.
PACKET_SIZE = 128
#: In samples. It suits a Keysight M8190A, and an M8195A, whose own step is 256.
LENGTH_STEP = 768
