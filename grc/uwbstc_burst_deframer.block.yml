# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_burst_deframer
label: UWB Burst Deframer
category: '[UWB Space-Time]/Receiver Parts'
flags: [python, cpp]

parameters:
- id: soft_bits
  label: Soft Bits
  dtype: int
  default: '0'
  hide: ${ 'none' if soft_bits else 'part' }

inputs:
- domain: stream
  dtype: ${ 'float' if soft_bits else 'int' }
  vlen: ${ max(soft_bits, 1) }

outputs:
- domain: stream
  dtype: ${ 'float' if soft_bits else 'int' }

asserts:
- ${ uwbstc._companion.accepts(uwbstc.burst_deframer, soft_bits=soft_bits) }

templates:
  imports: from gnuradio import uwbstc
  make: uwbstc.burst_deframer(soft_bits=${soft_bits})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/burst_deframer.h>']
  declarations: uwbstc::burst_deframer::sptr ${id};
  make: this->${id} = uwbstc::burst_deframer::make(${soft_bits});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Strips the placeholders and the padding that the Burst Framer added. Where the next burst \
  cuts one short, zeros stand for the lost symbols.

  Parameters:
  Soft Bits: 0 for symbols. For the Decoder's soft output, the length of its vectors.

  Ports:
  in: int, bursts of symbols from a Decoder; or its soft output.
  out: int, the data symbols; or float, their LLRs.

  Tags:
  Consumes "burst". Others move with their symbols.

file_format: 1
