# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_burst_sync
label: UWB Burst Sync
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
  hide: ${ 'none' if not code or not code.has_rake() or fingers == 0 or rake == 'selective' else 'all' }
- id: fingers
  label: Rake Fingers
  dtype: int
  default: '5'
  hide: ${ 'none' if not code or code.has_rake() else 'all' }
- id: rake
  label: Rake
  dtype: enum
  default: partial
  options: [partial, selective]
  option_labels: [Partial (the first), Selective (the strongest)]
  hide: ${ 'none' if rake != 'partial' else 'all' if code and not code.has_rake() else 'part' }
- id: finger_spacing
  label: Finger Spacing (s)
  dtype: real
  default: '0.0'
  hide: ${ 'none' if finger_spacing else 'all' if code and not code.has_rake() else 'part' }
- id: burst
  label: Burst (codewords)
  dtype: int
  default: '64'
- id: clock_ppm
  label: Clock Range (ppm)
  dtype: real
  default: '0.0'
  hide: ${ 'none' if clock_ppm else 'part' }
- id: preamble
  label: Preamble (codewords)
  dtype: int
  default: '0'
  hide: ${ 'none' if preamble else 'part' }
- id: max_wait
  label: Max. Wait (s)
  dtype: real
  default: '1.0'
  hide: part

inputs:
- label: rx
  domain: stream
  dtype: float
  multiplicity: ${ min(antennas, 32) }

outputs:
- domain: stream
  dtype: float
  multiplicity: ${ min(antennas, 32) }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.burst_sync, code=code, waveform=waveform,
  antennas=antennas, window=window, fingers=fingers, burst=burst, clock_ppm=clock_ppm,
  preamble=preamble, max_wait=max_wait,
  rake=rake, finger_spacing=finger_spacing) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.burst_sync(code=${code}, waveform=${waveform}, antennas=${antennas}, window=${window},
    fingers=${fingers}, burst=${burst}, clock_ppm=${clock_ppm},
    preamble=${preamble}, max_wait=${max_wait},
    rake='${rake}', finger_spacing=${finger_spacing})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/burst_sync.h>']
  declarations: uwbstc::burst_sync::sptr ${id};
  make: >-
    this->${id} = uwbstc::burst_sync::make(${code}, ${waveform}, ${antennas}, ${window},
    ${fingers}, ${burst}, ${clock_ppm}, ${preamble}, ${max_wait},
    "${rake}", ${finger_spacing});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Finds the bursts in received samples, for a Correlator Bank. It follows their tags, and \
  corrects them by the lag of a filter. Without tags it searches for the start, and follows the \
  bursts as the clocks drift; padding then comes out as data.

  Parameters:
  All are those of the Decoder. Max. Wait (s) is how long the input may pause before the \
  block makes do with what it has.

  Ports:
  rx: float, one for each antenna.
  out: float, the bursts without what lay between them.

  Tags:
  Writes "burst" where it is missing. The tags of the first input move with their samples.

file_format: 1
