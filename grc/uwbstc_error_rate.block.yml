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
- id: max_wait
  label: Max Wait (s)
  dtype: real
  default: '1.0'
  hide: part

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
- ${ uwbstc._companion.accepts(uwbstc.error_rate, memory=memory, max_wait=max_wait) }

templates:
  imports: from gnuradio import uwbstc
  make: uwbstc.error_rate(memory=${memory}, max_wait=${max_wait})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/error_rate.h>']
  declarations: uwbstc::error_rate::sptr ${id};
  make: this->${id} = uwbstc::error_rate::make(${memory}, ${max_wait});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Counts the symbols that differ between two streams. It stores sent symbols until their \
  decisions arrive, so a long burst cannot stall the flowgraph. After lost symbols, which \
  count as errors, it finds its place again by the data.

  Parameters:
  Memory (symbols): the rate covers this many of the latest symbols, so that it follows a \
  slider; 0 for all of them.
  Max Wait (s): the rate is 1 once nothing has arrived for so long.

  Ports:
  sent, received: int, symbols. Set the Data Type of Transmitter and Receiver to Symbols.
  rate: float, optional; the symbol error rate after each symbol, for a number sink. It is \
  1 if the received stream ends without any symbol.

  Tags:
  None pass.

file_format: 1
