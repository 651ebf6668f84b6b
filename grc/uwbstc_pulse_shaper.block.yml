# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_pulse_shaper
label: UWB Pulse Shaper
category: '[UWB Space-Time]/Transmitter Parts'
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

inputs:
- domain: stream
  dtype: float
  vlen: ${ code.slots() }
  multiplicity: ${ code.antennas() }

outputs:
- label: tx
  domain: stream
  dtype: float
  multiplicity: ${ code.antennas() }

asserts:
- ${ uwbstc._companion.accepts(uwbstc.pulse_shaper, code=code, waveform=waveform) }

templates:
  imports: from gnuradio import uwbstc
  make: uwbstc.pulse_shaper(code=${code}, waveform=${waveform})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/pulse_shaper.h>']
  declarations: uwbstc::pulse_shaper::sptr ${id};
  make: this->${id} = uwbstc::pulse_shaper::make(${code}, ${waveform});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Puts the waveform's pulse in each slot that has an amplitude, in every frame.

  Ports:
  in: one for each antenna of the code; the Encoder's vectors.
  tx: float, one for each antenna, at the waveform's sample rate.

  Tags:
  Time hopping restarts at a "burst" tag. The tags of the first input pass to every output. \
  It adds the waveform to "uwbstc_sender", and warns if the Encoder has another code.

file_format: 1
