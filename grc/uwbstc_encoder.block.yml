# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_encoder
label: UWB Encoder
category: '[UWB Space-Time]/Transmitter Parts'
flags: [python, cpp]

parameters:
- id: code
  label: Code
  dtype: raw
  default: uwbstc_code_0

inputs:
- domain: stream
  dtype: int

outputs:
- label: tx
  domain: stream
  dtype: float
  vlen: ${ code.slots() }
  multiplicity: ${ code.antennas() }

asserts:
- ${ uwbstc._companion.accepts(uwbstc.encoder, code=code) }

templates:
  imports: from gnuradio import uwbstc
  make: uwbstc.encoder(code=${code})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/encoder.h>']
  declarations: uwbstc::encoder::sptr ${id};
  make: this->${id} = uwbstc::encoder::make(${code});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Turns symbols into pulse amplitudes, with an energy of 1 per bit.

  Ports:
  in: int, symbols from a Burst Framer; for a differential code, indices from a Differential \
  Encoder.
  tx: one for each antenna of the code; a vector of floats per codeword, one for each slot.

  Tags:
  The code's training replaces the placeholders after a "burst" tag. All tags pass, to every \
  output.

file_format: 1
