# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_packet_to_symbols
label: UWB Packet to Symbols
category: '[UWB Space-Time]/Radio Parts'
flags: [python, cpp]

parameters:
- id: format
  label: Packet Format
  dtype: raw
  default: uwbstc_packet_format_0

inputs:
- id: pdus
  domain: message

outputs:
- domain: stream
  dtype: int

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.packet_to_symbols, format=format) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.packet_to_symbols(format=${format})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/packet_to_symbols.h>']
  declarations: uwbstc::packet_to_symbols::sptr ${id};
  make: this->${id} = uwbstc::packet_to_symbols::make(${format});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Numbers PDUs, adds a CRC-32, whitens them and writes them as whole bursts of symbols. Any \
  other message is logged and dropped.

  Parameters:
  Packet Format: the ID of a UWB Packet Format variable.

  Ports:
  pdus: byte PDUs of up to 16384 bytes. The metadata may hold "tx_time" (whole seconds, \
  fraction) and "padding" (samples).
  out: int, symbols for a UWB Transmitter or Burst Framer.

  Tags:
  Writes "packet" on the first symbol of a packet.

file_format: 1
