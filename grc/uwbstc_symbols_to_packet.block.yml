# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_symbols_to_packet
label: UWB Symbols to Packet
category: '[UWB Space-Time]/Radio Parts'
flags: [python, cpp]

parameters:
- id: format
  label: Packet Format
  dtype: raw
  default: uwbstc_packet_format_0
- id: keep_damaged
  label: Keep Damaged
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if keep_damaged else 'part' }

inputs:
- domain: stream
  dtype: int
- label: soft
  domain: stream
  dtype: float
  vlen: ${ format.soft_bits() }
  optional: true

outputs:
- id: pdus
  domain: message
  optional: true

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.symbols_to_packet, format=format, keep_damaged=keep_damaged) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.symbols_to_packet(format=${format}, keep_damaged=${keep_damaged})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/symbols_to_packet.h>']
  declarations: uwbstc::symbols_to_packet::sptr ${id};
  make: this->${id} = uwbstc::symbols_to_packet::make(${format}, ${keep_damaged});
  translations:
    'True': 'true'
    'False': 'false'
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Undoes Packet to Symbols, and publishes the packets whose CRC-32 holds.

  Parameters:
  Packet Format: the ID of a UWB Packet Format variable.
  Keep Damaged: for measuring errors. Packets whose CRC fails are published too, and all have \
  "crc_ok" and "symbols", the decisions before error correction.

  Ports:
  in: int, straight from the Decoder.
  soft: optional, the Decoder's soft output. With it, error correction tolerates more noise.
  pdus: byte PDUs with "sequence", "version", "snr_db" (peak power of a pulse over the noise), \
  "frequency_offset" (Hz), "sample" and "rx_time".

  Tags:
  A packet starts at the tag "packet" of Packet Sync.

file_format: 1
