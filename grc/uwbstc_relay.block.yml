# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_relay
label: UWB Relay
category: '[UWB Space-Time]/Link'
flags: [python, cpp]

parameters:
- id: code
  label: Code
  dtype: raw
  default: uwbstc_code_0
- id: waveform
  label: Waveform
  dtype: raw
  default: uwbstc_waveform_0
- id: index
  label: Index
  dtype: int
  default: '0'
- id: fingers
  label: Rake Fingers
  dtype: int
  default: '5'

inputs:
- label: rx
  domain: stream
  dtype: float

outputs:
- label: tx
  domain: stream
  dtype: float

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.relay, code=code, waveform=waveform, index=index,
  fingers=fingers) }

templates:
  imports: from gnuradio import uwbstc
  make: uwbstc.relay(code=${code}, waveform=${waveform}, index=${index}, fingers=${fingers})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/relay.h>']
  declarations: uwbstc::relay::sptr ${id};
  make: this->${id} = uwbstc::relay::make(${code}, ${waveform}, ${index}, ${fingers});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  A half-duplex amplify-and-forward relay with one antenna. It listens with a Rake in two \
  symbol times of each codeword, and sends the result in the next two.

  Parameters:
  Code: a UWB Code of the family Relay or Relay CDA.
  Index: which relay this is, from 0 to K - 1.
  Rake Fingers: as many as the destination has.

  Ports:
  rx: float, from a Multipath Channel after the source, with Add Noise on.
  tx: float, to a Multipath Channel with Add Noise off, whose output is added to the direct \
  path.

  Tags:
  Each burst gets a "relay" tag. Without pilots the relay needs "channel", and passes it on in \
  that tag. Of the others, only "burst" and "uwbstc_sender" pass. It warns if the latter tells \
  of another code or waveform.

file_format: 1
