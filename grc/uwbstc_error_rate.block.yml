# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_error_rate
label: UWB Error Rate
category: '[UWB Space-Time]/Link'
flags: [python, cpp]

parameters:
- id: memory
  label: Memory (symbols)
  dtype: int
  default: '0'

inputs:
- label: sent
  domain: stream
  dtype: int
- label: received
  domain: stream
  dtype: int

outputs:
- label: rate
  domain: stream
  dtype: float
  optional: true

asserts:
- ${ uwbstc._companion.accepts(uwbstc.error_rate, memory=memory) }

templates:
  imports: from gnuradio import uwbstc
  make: uwbstc.error_rate(memory=${memory})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/error_rate.h>']
  declarations: uwbstc::error_rate::sptr ${id};
  make: this->${id} = uwbstc::error_rate::make(${memory});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Counts the symbols that differ between two streams. It stores sent symbols until their \
  decisions arrive, so a long burst cannot stall the flowgraph.

  Parameters:
  Memory (symbols): the rate covers this many of the latest symbols, so that it follows a \
  slider; 0 for all of them.

  Ports:
  sent, received: int, symbols. Set the Data Type of Transmitter and Receiver to Symbols.
  rate: float, optional; the symbol error rate after each symbol, for a number sink. It is \
  NaN if the received stream ends without any symbol.

  Tags:
  None pass.

file_format: 1
