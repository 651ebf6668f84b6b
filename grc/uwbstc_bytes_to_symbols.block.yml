# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_bytes_to_symbols
label: UWB Bytes to Symbols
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
  default: '0.05'
  hide: part

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: int

asserts:
- ${ uwbstc._companion.accepts(uwbstc.bytes_to_symbols, code=code, max_wait=max_wait) }

templates:
  imports: from gnuradio import uwbstc
  make: uwbstc.bytes_to_symbols(code=${code}, max_wait=${max_wait})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/bytes_to_symbols.h>']
  declarations: uwbstc::bytes_to_symbols::sptr ${id};
  make: this->${id} = uwbstc::bytes_to_symbols::make(${code}, ${max_wait});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Writes groups of bytes as symbols of the code's alphabet, and wastes under 3% of their \
  capacity. A finite stream keeps its exact length.

  Parameters:
  Max. Wait (s): how long bytes wait for their group to fill, before it is padded.

  Ports:
  in: byte.
  out: int, symbols.

  Tags:
  Move to the first symbol of their group. Symbols to Bytes puts them back on their bytes.

file_format: 1
