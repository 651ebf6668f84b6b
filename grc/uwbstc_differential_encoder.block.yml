# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_differential_encoder
label: UWB Differential Encoder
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
- domain: stream
  dtype: int

asserts:
- ${ uwbstc._companion.accepts(uwbstc.differential_encoder, code=code) }

templates:
  imports: from gnuradio import uwbstc
  make: uwbstc.differential_encoder(code=${code})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/differential_encoder.h>']
  declarations: uwbstc::differential_encoder::sptr ${id};
  make: this->${id} = uwbstc::differential_encoder::make(${code});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Turns symbols into codeword indices: c[k] = c[k-1] + symbol[k], modulo the alphabet. Only \
  differential codes have this block.

  Ports:
  in: int, symbols from a Burst Framer.
  out: int, codeword indices for the Encoder.

  Tags:
  The item under a "burst" tag becomes the reference, index 0. All tags pass. It writes \
  "uwbstc_sender", by which the Encoder knows that it is there.

file_format: 1
