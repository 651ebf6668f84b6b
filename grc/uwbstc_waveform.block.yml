# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_waveform
label: UWB Waveform
category: '[UWB Space-Time]/Settings'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
- id: shape
  label: Pulse
  dtype: enum
  default: paper
  options: [paper, gaussian, taps]
  option_labels: [As in the code's paper, Gaussian or derivative, Own taps]
- id: code
  label: Code
  # As a string, the hidden field need not name a variable.
  dtype: ${ 'raw' if shape == 'paper' else 'string' }
  default: uwbstc_code_0
  hide: ${ 'none' if shape == 'paper' else 'all' }
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: '20e9'
- id: pulse_duration
  label: Pulse Duration (s)
  dtype: real
  default: '0.5e-9'
  hide: ${ 'none' if shape == 'gaussian' else 'all' }
- id: derivative
  label: Derivative
  dtype: int
  default: '0'
  hide: ${ 'none' if shape == 'gaussian' else 'all' }
- id: taps
  label: Taps
  dtype: real_vector
  default: '[-0.5, 1.0, -0.5]'
  hide: ${ 'none' if shape == 'taps' else 'all' }
- id: slot
  label: Slot (s)
  dtype: real
  default: '100e-9'
  hide: ${ 'none' if shape != 'paper' else 'all' }
- id: frame
  label: Frame (s)
  dtype: real
  default: '0'
  hide: ${ 'all' if shape == 'paper' else 'none' if frame else 'part' }
- id: frames
  label: Frames per Symbol
  dtype: int
  default: '1'
  hide: ${ 'all' if shape == 'paper' else 'none' if frames != 1 else 'part' }
- id: hops
  label: Hop Offsets
  dtype: int
  default: '1'
  hide: ${ 'all' if shape == 'paper' else 'none' if hops != 1 else 'part' }
- id: chip
  label: Chip (s)
  dtype: real
  default: '0'
  hide: ${ 'none' if shape != 'paper' and (hops != 1 or chip != 0) else 'all' }
- id: hop_seed
  label: Hop Seed
  dtype: int
  default: '0'
  hide: ${ 'none' if shape != 'paper' and (hops != 1 or hop_seed != 0) else 'all' }

value: >-
  ${ uwbstc._companion.waveform(shape=shape, paper_code=code, sample_rate=sample_rate,
  pulse_duration=pulse_duration, derivative=derivative, taps=taps, slot=slot, frame=frame,
  frames=frames, hops=hops, chip=chip, hop_seed=hop_seed) }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc._companion.waveform, shape=shape, paper_code=code,
  sample_rate=sample_rate, pulse_duration=pulse_duration, derivative=derivative, taps=taps,
  slot=slot, frame=frame, frames=frames, hops=hops, chip=chip, hop_seed=hop_seed) }

templates:
  imports: from gnuradio import uwbstc
  var_make: |-
    <%
        timing = (f'slot={slot}, frame={frame}, frames={frames}, hops={hops}, chip={chip}, '
                  f'hop_seed={hop_seed}')
        if shape == 'paper':
            call = f'for_code(code={code}, sample_rate={sample_rate})'
        elif shape == 'taps':
            call = f'from_taps(sample_rate={sample_rate}, taps={taps}, {timing})'
        else:
            call = (f'gaussian(sample_rate={sample_rate}, pulse_duration={pulse_duration}, '
                    f'derivative={derivative}, {timing})')
    %>\
    self.${id} = ${id} = uwbstc.waveform.${call}

documentation: |-
  The pulse and its timing. Put its ID in the Waveform field of the blocks at both ends of a \
  link, and of the channel. Times are rounded to whole samples.

  Parameters:
  Pulse: the paper's pulse and timing follow the code. Choose another entry to set them \
  yourself.
  Sample Rate (S/s): 98% of the pulse's energy must lie below half of it.
  Pulse Duration (s), Derivative: a Gaussian (0) or one of its first seven derivatives.
  Taps: a real pulse at the sample rate. It is scaled to unit energy.
  Slot (s): distance between PPM positions; at least one pulse.
  Frame (s): 0 for just the slots and the hopping range.
  Frames per Symbol: N_f. The frames repeat the pulses and share their energy.
  Hop Offsets: each frame starts from 0 to this many chips less one late; 1 for no time \
  hopping.
  Chip (s): distance between the offsets; 0 for one slot.
  Hop Seed: chooses the hopping sequence. Give each user their own.

file_format: 1
