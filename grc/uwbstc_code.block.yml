# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_code
label: UWB Code
category: '[UWB Space-Time]/Settings'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
- id: family
  label: Family
  dtype: enum
  default: unitary
  options: [unitary, differential-ppm, real-golden, real-cda, golden, uncoded, relay, relay-cda,
    stomp]
  option_labels: [Unitary differential, Differential PPM, Real Golden-like, Real CDA,
    Complex Golden, Uncoded PPM-PAM, Relay, Relay CDA, STOMP]
  option_attributes:
    trains: ['no', 'no', 'yes', 'yes', 'yes', 'yes', 'no', 'no', 'yes']
- id: positions
  label: Positions M
  dtype: int
  default: '4'
  hide: ${ 'none' if family not in ('relay', 'relay-cda', 'stomp') else 'all' }
- id: theta
  label: Theta
  dtype: int
  default: '1'
  hide: ${ 'none' if family == 'unitary' else 'all' }
- id: relays
  label: Relays K
  dtype: int
  default: '1'
  hide: ${ 'none' if family.startswith('relay') else 'all' }
- id: levels
  label: Levels M'
  dtype: int
  default: '2'
  options: ['1', '2', '4', '8']
  hide: ${ 'none' if family not in ('unitary', 'differential-ppm', 'stomp') else 'all' }
- id: beta1
  label: Listening Power beta1
  dtype: real
  default: 2 / 3
  hide: ${ 'part' if family.startswith('relay') else 'all' }
- id: alphabet
  label: Alphabet L
  dtype: int
  default: '2'
  hide: ${ 'none' if family == 'stomp' else 'all' }
- id: antennas
  label: TX Antennas
  dtype: int
  default: '2'
  hide: ${ 'none' if family == 'stomp' else 'all' }
- id: overlay
  label: Training
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: [Overlaid on the data, Ahead of the data]
  hide: ${ 'none' if family == 'stomp' else 'all' }
- id: pilots
  label: Pilots
  dtype: int
  default: '8'
  hide: ${ 'none' if family.trains == 'yes' and not (family == 'stomp' and overlay) else 'all' }
- id: pilot_energy
  label: Pilot Energy
  dtype: real
  default: '1.0'
  hide: ${ 'part' if family.trains == 'yes' else 'all' }

value: >-
  ${ uwbstc._companion.code(family=family, positions=positions, theta=theta, relays=relays,
  levels=levels, beta1=beta1, alphabet=alphabet, antennas=antennas, overlay=overlay,
  pilots=pilots, pilot_energy=pilot_energy) }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc._companion.code, family=family, positions=positions, theta=theta,
  relays=relays, levels=levels, beta1=beta1, alphabet=alphabet, antennas=antennas,
  overlay=overlay, pilots=pilots, pilot_energy=pilot_energy) }

templates:
  imports: from gnuradio import uwbstc
  var_make: |-
    <%
        if family == 'unitary':
            arguments = f'positions={positions}, theta={theta}'
        elif family == 'differential-ppm':
            arguments = f'positions={positions}'
        elif family in ('relay', 'relay-cda'):
            arguments = f'relays={relays}, levels={levels}, beta1={beta1}, beta2=1 - {beta1} / 2'
        elif family == 'stomp':
            arguments = (f'alphabet={alphabet}, antennas={antennas}, '
                         f'pilots={1 if overlay() else pilots}, pilot_energy={pilot_energy}, '
                         f'overlay={overlay}')
        else:
            arguments = (f'positions={positions}, levels={levels}, pilots={pilots}, '
                         f'pilot_energy={pilot_energy}')
    %>\
    self.${id} = ${id} = uwbstc.code.${family.replace('-', '_')}(${arguments})

documentation: |-
  A space-time code: the map from symbols to pulse amplitudes. Put its ID in the Code field of \
  the blocks at both ends of a link.

  Parameters:
  Family: Unitary differential and Differential PPM need no channel knowledge. Real \
  Golden-like, Real CDA, Complex Golden and Uncoded are received with a Rake. The relay codes \
  use 2-PPM and one UWB Relay block for each relay. STOMP gives each antenna its own slots.
  Positions M: PPM positions, from 2 to 256.
  Theta: most pulses in a symbol time, from 1 to M - 1. The code has 2 M Theta codewords.
  Relays K: from 1 to 8; odd for Relay CDA.
  Levels M': PAM levels.
  Listening Power beta1: the source's power while a relay listens, between 0 and 2. While both \
  speak, each has beta2 = 1 - beta1 / 2.
  Alphabet L, TX Antennas: STOMP's symbols, and its 1 to 8 antennas.
  Training: STOMP's overlaid training needs flat fading, and a receiver with one finger.
  Pilots: training pulses per antenna at the start of each burst; 0 for none.
  Pilot Energy: energy of the training in a symbol time over that of the data.

file_format: 1
