# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_symbols_to_bytes
label: UWB Symbols to Bytes
category: '[UWB Space-Time]/Receiver Parts'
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
  dtype: byte

asserts:
- ${ uwbstc._companion.accepts(uwbstc.symbols_to_bytes, code=code) }

templates:
  imports: from gnuradio import uwbstc
  make: uwbstc.symbols_to_bytes(code=${code})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/symbols_to_bytes.h>']
  declarations: uwbstc::symbols_to_bytes::sptr ${id};
  make: this->${id} = uwbstc::symbols_to_bytes::make(${code});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Undoes Bytes to Symbols. A wrong symbol harms only the bytes of its group.

  Ports:
  in: int, symbols.
  out: byte.

  Tags:
  Go back to the byte that they had before Bytes to Symbols. Others move to the first byte of \
  their group.

file_format: 1
