# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_decoder
label: UWB Decoder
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
  default: '0.1'
  hide: part

inputs:
- domain: stream
  dtype: float
  vlen: >-
    ${ uwbstc._companion.observations(code, waveform, antennas, window, fingers, burst, clock_ppm,
    preamble, rake, finger_spacing) }

outputs:
- domain: stream
  dtype: int
- label: soft
  domain: stream
  dtype: float
  vlen: ${ code.alphabet().bit_length() - 1 }
  optional: true
- id: status
  domain: message
  optional: true

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.decoder, code=code, waveform=waveform, antennas=antennas,
  window=window, fingers=fingers, receiver=receiver, csi=csi, burst=burst, clock_ppm=clock_ppm,
  preamble=preamble, max_wait=max_wait,
  rake=rake, finger_spacing=finger_spacing, delay_error=delay_error) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.decoder(code=${code}, waveform=${waveform}, antennas=${antennas}, window=${window},
    fingers=${fingers}, receiver='${receiver}', csi='${csi}', burst=${burst},
    clock_ppm=${clock_ppm}, preamble=${preamble}, max_wait=${max_wait},
    rake='${rake}', finger_spacing=${finger_spacing}, delay_error=${delay_error})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/decoder.h>']
  declarations: uwbstc::decoder::sptr ${id};
  make: >-
    this->${id} = uwbstc::decoder::make(${code}, ${waveform}, ${antennas}, ${window}, ${fingers},
    "${receiver}", "${csi}", ${burst}, ${clock_ppm}, ${preamble}, ${max_wait},
    "${rake}", ${finger_spacing}, ${delay_error});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Decides the symbols, and undoes any differential encoding. Without "burst" tags the stream \
  is continuous: a differential code loses its first symbol, and the others take the channel \
  from its tag.

  Parameters:
  RX Antennas, Window (s), Rake Fingers, Rake, Finger Spacing (s): as in the Correlator Bank.
  Receiver: for differential codes, listed from worst to best. Relative needs Theta = 1. Known \
  channel reads the true channel from tags, and is a bound for the others. Notched serves a \
  Rake too.
  Delay Error (s): of the delay lines in an analogue correlator, for Relative, Pair and GLRT.
  Channel Knowledge: for the other codes. Decision-directed refines the estimate from pilots \
  and preamble by the decisions. Auto is Decision-directed where the receiver equalises or \
  places fingers; otherwise it uses the pilots if the code has any, or else the true channel \
  from tags.
  Burst (codewords): data codewords in a burst, as at the transmitter.
  Clock Range (ppm): the largest offset between the two ends' clocks to follow within a burst. \
  At 0, a drift costs symbols.
  Preamble (codewords): as at the transmitter.
  Max. Wait (s): how long the input may pause before the block flushes what it holds.

  Ports:
  in: the Correlator Bank's vectors.
  out: int, symbols, with a zero for each placeholder. A Burst Deframer strips those.
  soft: optional; for each symbol, a vector of its bits' LLRs, the most significant first and \
  positive for a 1.
  status: a dictionary for each burst, and now and then without a signal. It has "locked", \
  "sample", "ebn0_db", "responses", "llrs", "clock_offset" (ppm) and the counts of bursts. \
  Eb/N0 and responses are those within the window or fingers. A Link Monitor shows them.

  Tags:
  Checks "burst" against its own Burst. Consumes "channel", which it needs where it uses the \
  true channel, and "uwbstc_sender", with a warning if that tells of another code or waveform. \
  All others pass.

file_format: 1
