# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_sdr_waveform
label: UWB SDR Waveform
category: '[UWB Space-Time]/Radio'
flags: [show_id, not_dsp, disable_bypass, python, cpp]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: '4e6'
- id: slot_samples
  label: Slot (samples)
  dtype: int
  default: '12'
- id: frames
  label: Frames per Symbol
  dtype: int
  default: '1'
  hide: ${ 'part' if frames == 1 else 'none' }
- id: hops
  label: Hop Offsets
  dtype: int
  default: '1'
  hide: ${ 'part' if hops == 1 else 'none' }
- id: hop_seed
  label: Hop Seed
  dtype: int
  default: '0'
  hide: ${ 'part' if hops == 1 else 'none' }
- id: value
  dtype: bool
  default: 'True'
  hide: all

value: >-
  ${ uwbstc._companion.sdr_waveform(sample_rate=sample_rate, slot_samples=slot_samples,
  frames=frames, hops=hops, hop_seed=hop_seed) }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc._companion.sdr_waveform, sample_rate=sample_rate,
  slot_samples=slot_samples,
  frames=frames, hops=hops, hop_seed=hop_seed) }

templates:
  imports: from gnuradio import uwbstc
  var_make: >-
    self.${id} = ${id} = uwbstc.sdr_waveform(sample_rate=${sample_rate},
    slot_samples=${slot_samples}, frames=${frames}, hops=${hops}, hop_seed=${hop_seed})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/companion.h>']
  var_make: >-
    ${id}_exists = true; uwbstc::companion::waveform_variable ${id}{
    uwbstc::sdr_waveform(${sample_rate}, ${slot_samples}, ${frames}, ${hops}, ${hop_seed}) };
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  The waveform for software-defined radios: a pulse of three samples, with 99% of its power \
  within 80% of the sample rate. Put its ID in the Waveform field at both ends.

  Parameters:
  Sample Rate (S/s): that of the radio.
  Slot (samples): distance between PPM positions, from 4 to 128. Echoes and skew between the \
  channels may add up to 4 samples less.
  Frames per Symbol: each repeats the slots, with a share of the energy.
  Hop Offsets: time hopping starts each frame's slots at one of so many offsets, a slot apart.
  Hop Seed: chooses the hopping sequence.

file_format: 1
