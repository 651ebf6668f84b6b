# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_throttle
label: UWB Throttle
category: '[UWB Space-Time]/Link'
flags: [python, cpp, throttle]

parameters:
- id: type
  label: Type
  dtype: enum
  default: float
  options: [float, complex]
  option_attributes:
    size: [4, 8]
  hide: part
- id: samples_per_second
  label: Sample Rate
  dtype: real
  default: 10e6

inputs:
- domain: stream
  dtype: ${ type }

outputs:
- domain: stream
  dtype: ${ type }
  optional: true

asserts:
- ${ samples_per_second > 0 }

templates:
  imports: from gnuradio import blocks
  make: blocks.throttle(${type.size}, ${samples_per_second})
  callbacks:
  - set_sample_rate(${samples_per_second})

cpp_templates:
  includes: ['#include <gnuradio/blocks/throttle.h>']
  declarations: blocks::throttle::sptr ${id};
  make: this->${id} = blocks::throttle::make(${type.size}, ${samples_per_second});
  callbacks:
  - set_sample_rate(${samples_per_second})
  link: ['gnuradio::gnuradio-blocks']

documentation: |-
  Paces a simulated link. Put it after the channel. No computer simulates 20 GS/s in real time, \
  so the rate here only sets how fast the plots move.

  It is GNU Radio's throttle, under an ID that every 3.10 accepts: Companion 3.10.5 lacks the new \
  Throttle, and 3.10.12 warns of the old one.

  Ports:
  in, out: float or complex, samples.

  Tags:
  Pass unchanged.

file_format: 1
