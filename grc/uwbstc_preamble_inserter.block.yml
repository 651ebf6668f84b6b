# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_preamble_inserter
label: UWB Preamble Inserter
category: '[UWB Space-Time]/Radio Parts'
flags: [python, cpp]

parameters:
- id: format
  label: Packet Format
  dtype: raw
  default: uwbstc_packet_format_0
- id: burst_tags
  label: Burst Tags
  dtype: enum
  default: uhd
  options: [uhd, soapy, length, none]
  option_labels: ['UHD (tx_sob, tx_eob)', Soapy (packet_len), Length only (packet_len), None]
- id: padding
  label: Padding (samples)
  dtype: int
  default: '0'
  hide: ${ 'none' if padding else 'part' }

inputs:
- domain: stream
  dtype: float
  multiplicity: ${ format.antennas() }

outputs:
- label: tx
  domain: stream
  dtype: complex
  multiplicity: ${ format.antennas() }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.preamble_inserter, format=format, burst_tags=burst_tags,
  padding=padding) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.preamble_inserter(format=${format}, burst_tags='${burst_tags}', padding=${padding})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/preamble_inserter.h>']
  declarations: uwbstc::preamble_inserter::sptr ${id};
  make: this->${id} = uwbstc::preamble_inserter::make(${format}, "${burst_tags}", ${padding});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Makes the modem's bursts into packets for a radio: adds preamble, header, pilots and \
  silence.

  Parameters:
  Packet Format: the ID of a UWB Packet Format variable.
  Burst Tags: what the radio's sink needs. For UHD leave the USRP Sink's TSB Tag Name empty. \
  For Soapy set the sink's Length Tag Name to packet_len; the stream then opens with a burst \
  of 16 zeros, because that sink may drop its first burst.
  Padding (samples): silence after every packet. A HackRF needs 131072 to send a packet at \
  once.

  Ports:
  in: float, one for each transmit antenna, from the Pulse Shaper.
  tx: complex, one for each transmit antenna, with peaks of at most 0.8.

  Tags:
  Needs "packet" from Packet to Symbols. Writes those of Burst Tags, and "tx_time" for a \
  packet that has a time.

file_format: 1
