# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_receiver
label: UWB Receiver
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
- id: receiver
  label: Receiver
  dtype: enum
  default: auto
  options: [auto, relative, pair, glrt, viterbi, template, weighted, notched, known-channel, ml]
  option_labels:
  - Auto (the best)
  - Relative
  - Pair
  - GLRT
  - Viterbi
  - Template
  - Weighted template
  - Notched
  - Known channel (a bound)
  - ML (codes with a Rake)
  hide: ${ 'none' if not code or code.is_differential() or receiver != 'auto' else 'part' }
- id: delay_error
  label: Delay Error (s)
  dtype: real
  default: '0.0'
  hide: ${ 'none' if delay_error else 'part' if receiver in ['relative', 'pair', 'glrt'] else 'all' }
- id: csi
  label: Channel Knowledge
  dtype: enum
  default: auto
  options: [auto, perfect, pilot, decision-directed, none]
  option_labels: [Auto, Perfect (from tags), From pilots, Decision-directed, None]
  hide: ${ 'none' if not code or code.has_rake() or csi != 'auto' else 'all' }
- id: burst
  label: Burst (codewords)
  dtype: int
  default: '64'
- id: item
  label: Data Type
  dtype: enum
  default: bytes
  options: [bytes, symbols, llrs]
  option_labels: [Bytes, Symbols (int), LLRs (float)]
  option_attributes:
    port: [byte, int, float]
  hide: part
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
  dtype: ${ item.port }
- id: status
  domain: message
  optional: true

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.receiver, code=code, waveform=waveform, antennas=antennas,
  window=window, fingers=fingers, receiver=receiver, csi=csi, burst=burst, item=item,
  clock_ppm=clock_ppm, preamble=preamble, max_wait=max_wait,
  rake=rake, finger_spacing=finger_spacing, delay_error=delay_error) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.receiver(code=${code}, waveform=${waveform}, antennas=${antennas}, window=${window},
    fingers=${fingers}, receiver='${receiver}', csi='${csi}', burst=${burst}, item='${item}',
    clock_ppm=${clock_ppm}, preamble=${preamble}, max_wait=${max_wait},
    rake='${rake}', finger_spacing=${finger_spacing}, delay_error=${delay_error})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/receiver.h>']
  declarations: uwbstc::receiver::sptr ${id};
  make: >-
    this->${id} = uwbstc::receiver::make(${code}, ${waveform}, ${antennas}, ${window},
    ${fingers}, "${receiver}", "${csi}", ${burst}, "${item}", ${clock_ppm}, ${preamble},
    ${max_wait},
    "${rake}", ${finger_spacing}, ${delay_error});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Turns the samples of each receive antenna into data. It does the work of Burst Sync, \
  Correlator Bank, Decoder, Burst Deframer and Symbols to Bytes.

  Parameters:
  Code, Waveform: those of the transmitter.
  RX Antennas: receive antennas, from 1 to 32.
  Window (s): how much of the response a differential code, a selective Rake or one with 0 \
  fingers uses. A window longer than a slot turns on the equaliser, which needs a Preamble.
  Rake Fingers: for the other codes. 0 puts a finger on every sample of the window.
  Rake: whether the fingers are the first ones, or the strongest within the window.
  Finger Spacing (s): between the delays that fingers can have; 0 for the papers' in a \
  partial Rake, and one sample in a selective one.
  Receiver: for differential codes, listed from worst to best. Relative needs Theta = 1. Known \
  channel reads the true channel from tags, and is a bound for the others. Notched serves a \
  Rake too.
  Delay Error (s): of the delay lines in an analogue correlator, for Relative, Pair and GLRT.
  Channel Knowledge: for the other codes. Decision-directed refines the estimate from pilots \
  and preamble by the decisions. Auto is Decision-directed where the receiver equalises or \
  places fingers; otherwise it uses the pilots if the code has any, or else the true channel \
  from tags.
  Burst (codewords): data codewords in a burst, as at the transmitter.
  Data Type: as at the transmitter; or the LLR of each bit, positive for a 1, for an FEC \
  Decoder.
  Clock Range (ppm): the largest offset between the two ends' clocks to follow within a burst. \
  At 0, it follows up to 100 ppm, but less well at a low Eb/N0.
  Preamble (codewords): as at the transmitter.
  Max. Wait (s): how long the input may pause before the block flushes what it holds.

  Ports:
  rx: float, one for each antenna.
  out: byte, int or float.
  status: a dictionary for each burst, and now and then without a signal. It has "locked", \
  "sample", "ebn0_db", "responses", "llrs", "clock_offset" (ppm) and the counts of bursts. A \
  Link Monitor shows them.

  Tags:
  Follows "burst" on the first input, and searches for the bursts without it. Needs "channel" \
  where it uses the true channel. Others come out on the item that they went in on.

file_format: 1
