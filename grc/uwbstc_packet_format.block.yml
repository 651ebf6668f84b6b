# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_packet_format
label: UWB Packet Format
category: '[UWB Space-Time]/Radio Parts'
flags: [show_id, not_dsp, disable_bypass, python, cpp]

parameters:
- id: code
  label: Code
  dtype: raw
  default: uwbstc_code_0
- id: waveform
  label: Waveform
  dtype: raw
  default: uwbstc_sdr_waveform_0
- id: fec
  label: Error Correction
  dtype: enum
  default: none
  options: [none, convolutional]
  option_labels: [None, Convolutional]
- id: turnaround
  label: Relay's Turnaround (s)
  dtype: real
  default: '0.02'
  hide: ${ 'none' if code and code.relays() else 'all' }
- id: value
  dtype: bool
  default: 'True'
  hide: all

value: >-
  ${ uwbstc._companion.packet_format(code=code, waveform=waveform, fec=fec,
  turnaround=turnaround) }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc._companion.packet_format, code=code, waveform=waveform, fec=fec,
  turnaround=turnaround) }

templates:
  imports: from gnuradio import uwbstc
  var_make: >-
    self.${id} = ${id} = uwbstc.packet_format(code=${code}, waveform=${waveform}, fec='${fec}',
    turnaround=${turnaround})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/companion.h>']
  var_make: >-
    ${id}_exists = true; uwbstc::companion::packet_format_variable ${id}{
    uwbstc::packet_format::make(${code}, ${waveform}, "${fec}", ${turnaround}) };
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  How packets go over a radio, for the blocks under Radio Parts. The SDR transmitter and \
  receiver make their own. Give the modem's blocks a burst of ID.burst() codewords.

  Parameters:
  Code: one with up to four antennas.
  Waveform: the ID of a UWB SDR Waveform variable.
  Error Correction: for the sender; a receiver reads both. With it, packets take twice as long \
  and tolerate more noise and interference.
  Relay's Turnaround (s): the pause between a relay's listening and its speaking, from 1 to 255 \
  whole milliseconds. Relays read it from the header.

file_format: 1
