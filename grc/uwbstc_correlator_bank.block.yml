# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_correlator_bank
label: UWB Correlator Bank
category: '[UWB Space-Time]/Receiver Parts'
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
- id: antennas
  label: RX Antennas
  dtype: int
  default: '1'
- id: window
  label: Window (s)
  dtype: real
  default: '10e-9'
  hide: ${ 'none' if not code or code.is_differential() or fingers == 0 else 'all' }
- id: fingers
  label: Rake Fingers
  dtype: int
  default: '5'
  hide: ${ 'none' if not code or not code.is_differential() else 'all' }

inputs:
- label: rx
  domain: stream
  dtype: float
  multiplicity: ${ min(antennas, 32) }

outputs:
- domain: stream
  dtype: float
  vlen: ${ uwbstc._companion.observations(code, waveform, antennas, window, fingers) }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.correlator_bank, code=code, waveform=waveform,
  antennas=antennas, window=window, fingers=fingers) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.correlator_bank(code=${code}, waveform=${waveform}, antennas=${antennas},
    window=${window}, fingers=${fingers})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/correlator_bank.h>']
  declarations: uwbstc::correlator_bank::sptr ${id};
  make: >-
    this->${id} = uwbstc::correlator_bank::make(${code}, ${waveform}, ${antennas}, ${window},
    ${fingers});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  The receiver's front end. It undoes the time hopping and adds up the frames of a symbol \
  time. For a differential code it keeps the window of each slot; for the others it is a \
  partial Rake.

  Parameters:
  RX Antennas: receive antennas, from 1 to 32.
  Window (s): how much of each slot a differential code integrates; at most one slot.
  Rake Fingers: for the other codes. 0 puts a finger on every sample of the window.

  Ports:
  rx: float, one for each antenna, starting at a codeword.
  out: a vector of floats per codeword, as [slot][antenna][window sample or finger].

  Tags:
  Time hopping restarts at a "burst" tag. The tags of the first input pass.

file_format: 1
