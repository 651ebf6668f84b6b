# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_burst_framer
label: UWB Burst Framer
category: '[UWB Space-Time]/Transmitter Parts'
flags: [python, cpp]

parameters:
- id: code
  label: Code
  dtype: raw
  default: uwbstc_code_0
- id: burst
  label: Burst (codewords)
  dtype: int
  default: '64'
- id: max_wait
  label: Max. Wait (s)
  dtype: real
  default: '0.1'
  hide: part
- id: preamble
  label: Preamble (codewords)
  dtype: int
  default: '0'
  hide: ${ 'none' if preamble else 'part' }

inputs:
- domain: stream
  dtype: int

outputs:
- domain: stream
  dtype: int

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.burst_framer, code=code, burst=burst, max_wait=max_wait,
  preamble=preamble) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.burst_framer(code=${code}, burst=${burst}, max_wait=${max_wait},
    preamble=${preamble})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/burst_framer.h>']
  declarations: uwbstc::burst_framer::sptr ${id};
  make: this->${id} = uwbstc::burst_framer::make(${code}, ${burst}, ${max_wait}, ${preamble});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Cuts a symbol stream into bursts. Each starts with placeholders for the code's reference or \
  training. When the input ends or pauses, the burst is padded.

  Parameters:
  Burst (codewords): data codewords in a burst, from 1 to 100000. The Decoder needs the same.
  Max. Wait (s): how long symbols wait for their burst to fill.
  Preamble (codewords): known codewords in front of the data, from 0 to 1024. The receiving \
  blocks need the same.

  Ports:
  in: int, symbols from 0 to the code's alphabet less one.
  out: int, whole bursts.

  Tags:
  Writes "burst" on the first item of each burst. Others move with their symbols.

file_format: 1
