# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_burst_deframer
label: UWB Burst Deframer
category: '[UWB Space-Time]/Receiver Parts'
flags: [python, cpp]

inputs:
- domain: stream
  dtype: int

outputs:
- domain: stream
  dtype: int

templates:
  imports: from gnuradio import uwbstc
  make: uwbstc.burst_deframer()

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/burst_deframer.h>']
  declarations: uwbstc::burst_deframer::sptr ${id};
  make: this->${id} = uwbstc::burst_deframer::make();
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Strips the placeholders and the padding that the Burst Framer added.

  Ports:
  in: int, bursts of symbols from a Decoder.
  out: int, the data symbols.

  Tags:
  Consumes "burst". Others move with their symbols.

file_format: 1
