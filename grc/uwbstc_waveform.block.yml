# SPDX-License-Identifier: GPL-3.0-or-later
# Written by tools/generate.
id: uwbstc_waveform
label: UWB Waveform
category: '[UWB Space-Time]/Settings'
flags:
- show_id
- not_dsp
- disable_bypass
- python
- cpp
parameters:
- id: shape
  label: Pulse
  dtype: enum
  default: paper
  options:
  - paper
  - gaussian
  - taps
  - for-mask
  - hrp
  option_labels:
  - As in the code's paper
  - Gaussian or derivative
  - Own taps
  - Fitted to a mask
  - 802.15.4 HRP channel
- id: code
  label: Code
  default: uwbstc_code_0
  dtype: ${ 'raw' if shape == 'paper' else 'string' }
  hide: ${ 'none' if shape == 'paper' else 'all' }
- id: sample_rate
  label: '${ ''Sample Rate (S/s)'' + ('' (%s: %s)'' % (''auto'', {''paper'': ''20e9'', ''gaussian'':
    ''20e9'', ''taps'': ''20e9'', ''for-mask'': ''40e9'', ''hrp'': ''20e9''}.get(shape)) if sample_rate
    == ''auto'' else '''') }'
  dtype: raw
  default: '''auto'''
  hide: ${ 'none' if shape in ['paper', 'gaussian', 'taps', 'for-mask', 'hrp'] else 'all' }
- id: pulse_duration
  label: '${ ''Pulse Duration (s)'' + ('' (%s: %s)'' % (''auto'', {''gaussian'': ''500e-12'', ''for-mask'':
    ''1e-9'', ''hrp'': ''12e-9''}.get(shape)) if pulse_duration == ''auto'' else '''') }'
  dtype: raw
  default: '''auto'''
  hide: ${ 'none' if shape in ['gaussian', 'for-mask', 'hrp'] else 'all' }
- id: derivative
  label: Derivative
  dtype: int
  default: '0'
  hide: ${ 'none' if shape in ['gaussian'] else 'all' }
- id: slot
  label: Slot (s)
  dtype: real
  default: 100e-9
  hide: ${ 'none' if shape in ['gaussian', 'taps', 'for-mask', 'hrp'] else 'all' }
- id: frame
  label: Frame (s)
  dtype: real
  default: '0.0'
  hide: ${ ('part' if frame == 0.0 else 'none') if shape in ['gaussian', 'taps', 'for-mask', 'hrp']
    else 'all' }
- id: frames
  label: Frames per Symbol
  dtype: int
  default: '1'
  hide: ${ ('part' if frames == 1 else 'none') if shape in ['gaussian', 'taps', 'for-mask', 'hrp']
    else 'all' }
- id: hops
  label: Hop Offsets
  dtype: int
  default: '1'
  hide: ${ ('part' if hops == 1 else 'none') if shape in ['gaussian', 'taps', 'for-mask', 'hrp'] else
    'all' }
- id: chip
  label: Chip (s)
  dtype: real
  default: '0.0'
  hide: ${ ('part' if chip == 0.0 else 'none') if shape in ['gaussian', 'taps', 'for-mask', 'hrp']
    else 'all' }
- id: hop_seed
  label: Hop Seed
  dtype: int
  default: '0'
  hide: ${ ('part' if hop_seed == 0 else 'none') if shape in ['gaussian', 'taps', 'for-mask', 'hrp']
    else 'all' }
- id: taps
  label: Taps
  dtype: raw
  default: '[-0.5, 1.0, -0.5]'
  hide: ${ 'none' if shape in ['taps'] else 'all' }
- id: mask
  label: Mask
  dtype: enum
  default: fcc-indoor
  options:
  - fcc-indoor
  - fcc-handheld
  - etsi
  hide: ${ 'none' if shape in ['for-mask'] else 'all' }
- id: hrp_channel
  label: HRP Channel
  dtype: int
  default: '5'
  hide: ${ 'none' if shape in ['hrp'] else 'all' }
- id: value
  dtype: bool
  default: 'True'
  hide: all
value: ${ uwbstc._companion.part(kind='waveform', shape=shape, code=code, sample_rate=sample_rate,
  pulse_duration=pulse_duration, derivative=derivative, slot=slot, frame=frame, frames=frames, hops=hops,
  chip=chip, hop_seed=hop_seed, taps=taps, mask=mask, hrp_channel=hrp_channel) }
asserts:
- ${ uwbstc._companion.accepts_part(kind='waveform', shape=shape, code=code, sample_rate=sample_rate,
  pulse_duration=pulse_duration, derivative=derivative, slot=slot, frame=frame, frames=frames, hops=hops,
  chip=chip, hop_seed=hop_seed, taps=taps, mask=mask, hrp_channel=hrp_channel) }
templates:
  imports: from gnuradio import uwbstc
  var_make: <%! from gnuradio.uwbstc._companion import parts %>self.${id} = ${id} = ${parts.python_call(kind='waveform',
    shape=shape, code=code, sample_rate=sample_rate, pulse_duration=pulse_duration, derivative=derivative,
    slot=slot, frame=frame, frames=frames, hops=hops, chip=chip, hop_seed=hop_seed, taps=taps, mask=mask,
    hrp_channel=hrp_channel)}
cpp_templates:
  includes:
  - '#include <gnuradio/uwbstc/companion.h>'
  var_make: <%! from gnuradio.uwbstc._companion import parts %>${id}_exists = true; uwbstc::companion::waveform_variable
    ${id}{ ${parts.cpp_call(kind='waveform', shape=shape, code=code, sample_rate=sample_rate, pulse_duration=pulse_duration,
    derivative=derivative, slot=slot, frame=frame, frames=frames, hops=hops, chip=chip, hop_seed=hop_seed,
    taps=taps, mask=mask, hrp_channel=hrp_channel)} };
  packages:
  - gnuradio-uwbstc
  link:
  - gnuradio::gnuradio-uwbstc
documentation: 'The pulse and its timing. Put its ID in the Waveform field of the blocks at both ends
  of a link, and of the channel. Times are rounded to whole samples.


  As in the code''s paper: The pulse and timing follow the code.

  Gaussian or derivative: A Gaussian pulse or one of its derivatives. Times are rounded to whole samples.

  Own taps: Your own pulse, scaled to unit energy.

  Fitted to a mask: The pulse that sends the most power under an emission mask.

  802.15.4 HRP channel: A root-raised-cosine pulse on a channel of IEEE 802.15.4 HRP.


  Parameters:

  Sample Rate: samples per second (from 1 to 1e+15).

  Pulse Duration: duration Tw of the pulse.

  Derivative: derivative of the Gaussian (from 0 to 7).

  Slot: distance between PPM positions.

  Frame: length of a frame; 0 for just its slots and hops.

  Frames per Symbol: frames in a symbol time (from 1 to 1024).

  Hop Offsets: time-hopping offsets; 1 for no hopping.

  Chip: distance between those offsets; 0 for one slot.

  Hop Seed: chooses the hopping sequence: one per user.

  Taps: a real pulse at the sample rate.

  Mask: the emission mask (fcc-indoor, fcc-handheld, etsi).

  HRP Channel: channel of IEEE 802.15.4 HRP (from 0 to 15).'
file_format: 1
