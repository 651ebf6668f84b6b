# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_relay_combiner
label: UWB Relay Combiner
category: '[UWB Space-Time]/Radio Parts'
flags: [python, cpp]

parameters:
- id: format
  label: Packet Format
  dtype: raw
  default: uwbstc_packet_format_0
- id: antennas
  label: RX Antennas
  dtype: int
  default: '1'
  options: ['1', '2']

inputs:
- label: rx
  domain: stream
  dtype: complex
  multiplicity: ${ min(antennas, 2) }

outputs:
- domain: stream
  dtype: int
- label: llrs
  domain: stream
  dtype: float
  vlen: ${ format.soft_bits() }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.relay_combiner, format=format, antennas=antennas) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.relay_combiner(format=${format}, antennas=${antennas})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/relay_combiner.h>']
  declarations: uwbstc::relay_combiner::sptr ${id};
  make: this->${id} = uwbstc::relay_combiner::make(${format}, ${antennas});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  For a relay code on the air, it stands for Packet Sync, Correlator Bank and Decoder: it finds \
  the halves of each packet, and decides from those that arrived.

  Parameters:
  Packet Format: the ID of a UWB Packet Format variable with a relay code.
  RX Antennas: 1 or 2.

  Ports:
  rx: complex, one for each antenna.
  out, llrs: for the two inputs of Symbols to Packet.

  Tags:
  Reads "rx_time" on the first input. Writes "packet" on the first output.

file_format: 1
