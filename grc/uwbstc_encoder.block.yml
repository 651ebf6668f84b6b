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
- id: max_wait
  label: Max. Wait (s)
  dtype: real
  default: '0.1'
  hide: part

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
- ${ uwbstc._companion.accepts(uwbstc.encoder, code=code, max_wait=max_wait) }

templates:
  imports: from gnuradio import uwbstc
  make: uwbstc.encoder(code=${code}, max_wait=${max_wait})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/encoder.h>']
  declarations: uwbstc::encoder::sptr ${id};
  make: this->${id} = uwbstc::encoder::make(${code}, ${max_wait});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Turns symbols into pulse amplitudes, with an energy of 1 per bit.

  Parameters:
  Max. Wait (s): without a Burst Framer, how long symbols wait for their codeword to fill, \
  before it is padded and sent.

  Ports:
  in: int, symbols from a Burst Framer; for a differential code, indices from a Differential \
  Encoder.
  tx: one for each antenna of the code; a vector of floats per codeword, one for each slot.

  Tags:
  The code's training replaces the placeholders after a "burst" tag. All tags pass, to every \
  output. Writes "uwbstc_sender", by which later blocks warn of a code that is not theirs.

file_format: 1
