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
  hide: ${ 'none' if clock_ppm else 'all' }
- id: clock_ppm
  label: Clock Range (ppm)
  dtype: real
  default: '0.0'
  hide: ${ 'none' if clock_ppm else 'part' }
- id: preamble
  label: Preamble (codewords)
  dtype: int
  default: '0'
  hide: ${ 'none' if clock_ppm else 'all' }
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
  vlen: >-
    ${ uwbstc._companion.observations(code, waveform, antennas, window, fingers, burst, clock_ppm,
    preamble, rake, finger_spacing) }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.correlator_bank, code=code, waveform=waveform,
  antennas=antennas, window=window, fingers=fingers, burst=burst, clock_ppm=clock_ppm,
  preamble=preamble, max_wait=max_wait,
  rake=rake, finger_spacing=finger_spacing) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.correlator_bank(code=${code}, waveform=${waveform}, antennas=${antennas},
    window=${window}, fingers=${fingers}, burst=${burst}, clock_ppm=${clock_ppm},
    preamble=${preamble}, max_wait=${max_wait},
    rake='${rake}', finger_spacing=${finger_spacing})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/correlator_bank.h>']
  declarations: uwbstc::correlator_bank::sptr ${id};
  make: >-
    this->${id} = uwbstc::correlator_bank::make(${code}, ${waveform}, ${antennas}, ${window},
    ${fingers}, ${burst}, ${clock_ppm}, ${preamble}, ${max_wait},
    "${rake}", ${finger_spacing});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  The receiver's front end. It undoes the time hopping and adds up the frames of a symbol \
  time. For a differential code it keeps the window of each slot; for the others it is a \
  partial Rake. With a window that is longer than a slot, it keeps all samples.

  Parameters:
  RX Antennas: receive antennas, from 1 to 32.
  Window (s): how much of the response a differential code, a selective Rake or one with 0 \
  fingers uses. A window longer than a slot turns on the equaliser, which needs a Preamble.
  Rake Fingers: for the other codes. 0 puts a finger on every sample of the window.
  Rake: whether the fingers are the first ones, or the strongest within the window.
  Finger Spacing (s): between the delays that fingers can have; 0 for the papers' in a \
  partial Rake, and one sample in a selective one.
  Clock Range (ppm): the largest offset between the two ends' clocks to follow within a burst. \
  At 0, a drift costs symbols.
  Burst (codewords): as in the Decoder; it matters only with a clock range.
  Preamble (codewords): as at the transmitter.
  Max. Wait (s): how long the input may pause before the block flushes what it holds.

  Ports:
  rx: float, one for each antenna.
  out: a vector of floats per codeword, as [slot][antenna][window sample or finger]; with \
  all samples, as [antenna][sample].

  Tags:
  A codeword and the time hopping start at each "burst" tag, wherever it is. The tags \
  of the first input pass.

file_format: 1
