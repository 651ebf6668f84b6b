# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_packet_sync
label: UWB Packet Sync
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
  dtype: float
  multiplicity: ${ 2 * min(antennas, 2) }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.packet_sync, format=format, antennas=antennas) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.packet_sync(format=${format}, antennas=${antennas})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/packet_sync.h>']
  declarations: uwbstc::packet_sync::sptr ${id};
  make: this->${id} = uwbstc::packet_sync::make(${format}, ${antennas});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  The burst synchroniser: finds packets at any gain, removes tones, DC and the carrier \
  offset, and follows phase and clock drift.

  Parameters:
  Packet Format: the ID of a UWB Packet Format variable.
  RX Antennas: 1 or 2.

  Ports:
  rx: complex, one for each antenna.
  out: float, I and Q of each antenna, during packets only. The Correlator Bank takes each as \
  an antenna; give it a window of one slot and 0 fingers.

  Tags:
  Reads "rx_time" on the first input. Writes "burst" and "packet" on the first output.

file_format: 1
