# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_transmitter
label: UWB Transmitter
category: '[UWB Space-Time]/Link'
flags: [python, cpp]

parameters:
- id: code
  label: Code
  dtype: raw
  default: uwbstc_code_0
- id: waveform
  label: Waveform
  dtype: raw
  default: uwbstc_waveform_0
- id: burst
  label: Burst (codewords)
  dtype: int
  default: '64'
- id: item
  label: Data Type
  dtype: enum
  default: bytes
  options: [bytes, symbols]
  option_labels: [Bytes, Symbols (int)]
  option_attributes:
    port: [byte, int]
  hide: part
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
  dtype: ${ item.port }

outputs:
- label: tx
  domain: stream
  dtype: float
  multiplicity: ${ code.antennas() }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.transmitter, code=code, waveform=waveform, burst=burst,
  item=item, max_wait=max_wait, preamble=preamble) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.transmitter(code=${code}, waveform=${waveform}, burst=${burst}, item='${item}',
    max_wait=${max_wait}, preamble=${preamble})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/transmitter.h>']
  declarations: uwbstc::transmitter::sptr ${id};
  make: >-
    this->${id} = uwbstc::transmitter::make(${code}, ${waveform}, ${burst}, "${item}",
    ${max_wait}, ${preamble});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Data in, and the samples of each transmit antenna out. It chains Bytes to Symbols, Burst \
  Framer, Differential Encoder (if the code is differential), Encoder and Pulse Shaper.

  Parameters:
  Code, Waveform: the IDs of a UWB Code and a UWB Waveform variable. Drag those in first, \
  from Settings.
  Burst (codewords): data codewords that share one reference or training, and one channel \
  realisation.
  Data Type: bytes, or symbols from 0 to the code's alphabet less one. The Error Rate block \
  needs symbols.
  Max. Wait (s): how long data wait for their burst to fill, before it is padded and sent.
  Preamble (codewords): known codewords in front of each burst's data, from 0 to 1024. The \
  Receiver needs the same.

  Ports:
  in: byte or int.
  tx: float, one for each antenna of the code, with an energy of 1 per bit.

  Tags:
  Writes "burst" on the first sample of each burst, and "uwbstc_sender", by which later blocks \
  warn of a code or waveform that is not theirs. That one is long, so set Disp. Tags to No in a \
  QT GUI Time Sink.

file_format: 1
