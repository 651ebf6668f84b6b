# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_symbols_to_packet
label: UWB Symbols to Packet
category: '[UWB Space-Time]/Radio Parts'
flags: [python]

parameters:
- id: format
  label: Packet Format
  dtype: raw
  default: uwbstc_packet_format_0

inputs:
- domain: stream
  dtype: int

outputs:
- id: pdus
  domain: message
  optional: true

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.symbols_to_packet, format=format) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.symbols_to_packet(format=${format})

documentation: |-
  Undoes Packet to Symbols, and publishes the packets whose CRC-32 holds.

  Parameters:
  Packet Format: the ID of a UWB Packet Format variable.

  Ports:
  in: int, straight from the Decoder.
  pdus: byte PDUs with "sequence", "snr_db" (peak power of a pulse over the noise), \
  "frequency_offset" (Hz), "sample" and "rx_time".

  Tags:
  A packet starts at the tag "packet" of Packet Sync.

file_format: 1
