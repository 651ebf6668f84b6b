# SPDX-License-Identifier: GPL-3.0-or-later
# Written by tools/generate.
id: uwbstc_code
label: UWB Code
category: '[UWB Space-Time]/Settings'
flags:
- show_id
- not_dsp
- disable_bypass
- python
- cpp
parameters:
- id: family
  label: Family
  dtype: enum
  default: unitary
  options:
  - unitary
  - differential-ppm
  - real-golden
  - real-cda
  - golden
  - uncoded
  - bpsk
  - alamouti
  - spatial-multiplexing
  - transmitted-reference
  - energy-detection
  - relay
  - relay-cda
  - stomp
  - from-basis
  - from-codebook
  - file
  option_labels:
  - Unitary differential
  - Differential PPM
  - Real Golden-like
  - Real CDA
  - Complex Golden
  - Uncoded PPM-PAM
  - BPSK
  - Analog Alamouti
  - Spatial multiplexing
  - Transmitted reference
  - Energy detection
  - Relay
  - Relay CDA
  - STOMP
  - Own basis
  - Own codebook
  - Own code in a file
- id: file
  label: File
  dtype: file_open
  default: ''
  hide: ${ 'none' if family == 'file' else 'all' }
- id: positions
  label: '${ ''Positions M'' + ('' (%s: %s)'' % (''auto'', {''unitary'': ''4'', ''differential-ppm'':
    ''4'', ''real-golden'': ''2'', ''real-cda'': ''2'', ''golden'': ''2'', ''uncoded'': ''2'', ''alamouti'':
    ''2'', ''spatial-multiplexing'': ''2'', ''energy-detection'': ''2''}.get(family)) if positions
    == ''auto'' else '''') }'
  dtype: raw
  default: '''auto'''
  hide: ${ 'none' if family in ['unitary', 'differential-ppm', 'real-golden', 'real-cda', 'golden',
    'uncoded', 'alamouti', 'spatial-multiplexing', 'energy-detection'] else 'all' }
- id: theta
  label: Theta
  dtype: int
  default: '1'
  hide: ${ 'none' if family in ['unitary'] else 'all' }
- id: levels
  label: '${ "Levels M''" + ('' (%s: %s)'' % (''auto'', {''real-golden'': ''2'', ''real-cda'': ''2'',
    ''golden'': ''2'', ''uncoded'': ''2'', ''alamouti'': ''2'', ''spatial-multiplexing'': ''2'', ''relay'':
    ''1'', ''relay-cda'': ''1'', ''from-basis'': ''1''}.get(family)) if levels == ''auto'' else '''')
    }'
  dtype: raw
  default: '''auto'''
  options:
  - '''auto'''
  - '1'
  - '2'
  - '4'
  - '8'
  hide: ${ 'none' if family in ['real-golden', 'real-cda', 'golden', 'uncoded', 'alamouti', 'spatial-multiplexing',
    'relay', 'relay-cda', 'from-basis'] else 'all' }
- id: pilots
  label: '${ ''Pilots'' + ('' (%s: %s)'' % (''auto'', {''real-golden'': ''8'', ''real-cda'': ''8'',
    ''golden'': ''8'', ''uncoded'': ''8'', ''bpsk'': ''8'', ''alamouti'': ''8'', ''spatial-multiplexing'':
    ''8'', ''relay'': ''0'', ''relay-cda'': ''0'', ''stomp'': ''1'', ''from-basis'': ''8'', ''from-codebook'':
    ''8''}.get(family)) if pilots == ''auto'' else '''') }'
  dtype: raw
  default: '''auto'''
  hide: ${ 'none' if family in ['real-golden', 'real-cda', 'golden', 'uncoded', 'bpsk', 'alamouti',
    'spatial-multiplexing', 'relay', 'relay-cda', 'stomp', 'from-basis', 'from-codebook'] and not
    (family == 'stomp' and overlay) else 'all' }
- id: pilot_energy
  label: Pilot Energy
  dtype: real
  default: '1.0'
  hide: ${ ('part' if pilot_energy == 1.0 else 'none') if family in ['real-golden', 'real-cda', 'golden',
    'uncoded', 'bpsk', 'alamouti', 'spatial-multiplexing', 'relay', 'relay-cda', 'stomp', 'from-basis',
    'from-codebook'] else 'all' }
- id: labels
  label: Labels
  dtype: enum
  default: binary
  options:
  - binary
  - gray
  hide: ${ ('part' if labels == 'binary' else 'none') if family in ['real-golden', 'real-cda', 'golden',
    'uncoded', 'alamouti', 'spatial-multiplexing', 'relay', 'relay-cda', 'from-basis'] else 'all'
    }
- id: antennas
  label: TX Antennas
  dtype: int
  default: '2'
  hide: ${ 'none' if family in ['spatial-multiplexing', 'stomp'] else 'all' }
- id: relays
  label: Relays K
  dtype: int
  default: '1'
  hide: ${ 'none' if family in ['relay', 'relay-cda'] else 'all' }
- id: beta1
  label: Listening Power beta1
  dtype: real
  default: 2 / 3
  hide: ${ ('part' if beta1 == 2 / 3 else 'none') if family in ['relay', 'relay-cda'] else 'all' }
- id: alphabet
  label: Alphabet L
  dtype: int
  default: '2'
  hide: ${ 'none' if family in ['stomp'] else 'all' }
- id: overlay
  label: Overlaid Training
  dtype: bool
  default: 'False'
  hide: ${ 'none' if family in ['stomp'] else 'all' }
- id: basis
  label: Basis
  dtype: raw
  default: '[[[[[1, 0]]], [[[0, 1]]]]]'
  hide: ${ 'none' if family in ['from-basis'] else 'all' }
- id: codebook
  label: Codebook
  dtype: raw
  default: '[[[[1, 0]]], [[[0, 1]]]]'
  hide: ${ 'none' if family in ['from-codebook'] else 'all' }
- id: differential
  label: Differential
  dtype: bool
  default: 'False'
  hide: ${ 'none' if family in ['from-codebook'] else 'all' }
- id: value
  dtype: bool
  default: 'True'
  hide: all
value: ${ uwbstc._companion.part(kind='code', family=family, file=file, positions=positions, theta=theta,
  levels=levels, pilots=pilots, pilot_energy=pilot_energy, labels=labels, antennas=antennas, relays=relays,
  beta1=beta1, alphabet=alphabet, overlay=overlay, basis=basis, codebook=codebook, differential=differential)
  }
asserts:
- ${ uwbstc._companion.accepts_part(kind='code', family=family, file=file, positions=positions, theta=theta,
  levels=levels, pilots=pilots, pilot_energy=pilot_energy, labels=labels, antennas=antennas, relays=relays,
  beta1=beta1, alphabet=alphabet, overlay=overlay, basis=basis, codebook=codebook, differential=differential)
  }
templates:
  imports: 'from gnuradio import uwbstc

    % if family == ''file'':

    import os.path

    % endif'
  var_make: <%! from gnuradio.uwbstc._companion import parts %>self.${id} = ${id} = ${parts.python_call(kind='code',
    family=family, file=file, positions=positions, theta=theta, levels=levels, pilots=pilots, pilot_energy=pilot_energy,
    labels=labels, antennas=antennas, relays=relays, beta1=beta1, alphabet=alphabet, overlay=overlay,
    basis=basis, codebook=codebook, differential=differential)}
cpp_templates:
  includes:
  - '#include <gnuradio/uwbstc/companion.h>'
  var_make: <%! from gnuradio.uwbstc._companion import parts %>${id}_exists = true; uwbstc::companion::code_variable
    ${id}{ ${parts.cpp_call(kind='code', family=family, file=file, positions=positions, theta=theta,
    levels=levels, pilots=pilots, pilot_energy=pilot_energy, labels=labels, antennas=antennas, relays=relays,
    beta1=beta1, alphabet=alphabet, overlay=overlay, basis=basis, codebook=codebook, differential=differential)}
    };
  packages:
  - gnuradio-uwbstc
  link:
  - gnuradio::gnuradio-uwbstc
documentation: 'A space-time code: the map from symbols to pulse amplitudes. Put its ID in the Code
  field of the blocks at both ends of a link.


  Unitary differential: The unitary differential code for two antennas, with 2 M theta codewords.

  Differential PPM: Differential PPM from one antenna: the baseline of the unitary code.

  Real Golden-like: The real Golden-like code: four symbols over two antennas and two symbol times.

  Real CDA: A 2 x 2 baseline from a real cyclic division algebra.

  Complex Golden: The complex Golden code: its I rail, then its Q rail. A baseline for simulations.

  Uncoded PPM-PAM: Plain PPM-PAM from one antenna.

  BPSK: One pulse, whose sign is the bit.

  Analog Alamouti: The analog Alamouti code: two symbols over two antennas and two symbol times.

  Spatial multiplexing: A PPM-PAM symbol from each antenna in each symbol time.

  Transmitted reference: A reference pulse, then one whose sign is the bit. The receiver correlates
  the two.

  Energy detection: PPM for a receiver that picks the window with the most energy.

  Relay: The distributed code for amplify-and-forward relays, with 2-PPM.

  Relay CDA: The baseline of the relay code, for an odd number of relays.

  STOMP: Space-time orthogonal PPM, which gives each antenna its own slots.

  Own basis: A code that is linear in PPM-PAM symbols. It is scaled to Eb = 1 for sending.

  Own codebook: Any code, from the list of its codewords. It is scaled to Eb = 1 for sending.

  Own code in a file: A .npz or .mat file with a basis or a codebook.


  Parameters:

  Positions M: PPM positions (from 2 to 256).

  Theta: most pulses in a symbol time, from 1 to M - 1.

  Levels M'': PAM levels (1, 2, 4, 8).

  Pilots: training pulses per antenna at the start of a burst (from 0 to 1024).

  Pilot Energy: energy of the training in a symbol time over that of the data (from 1e-06 to 1e+06).

  Labels: the bits of a symbol; gray for Gray labelling (binary, gray).

  TX Antennas: transmit antennas (from 1 to 8).

  Relays K: relays (from 1 to 8).

  Listening Power beta1: the source''s power while a relay listens (from 0.001 to 2).

  Alphabet L: symbols (from 2 to 8192).

  Overlaid Training: train in every codeword, with an orthogonal pulse; needs flat fading.

  Basis: basis[i][m] is the codeword [antenna][symbol time][position] when symbol i is a unit pulse
  at position m and the others are zero.

  Codebook: the codewords, as [index][antenna][symbol time][position].

  Differential: whether a symbol is added to the last index, modulo the size; codeword 0 then opens
  a burst in place of pilots.'
file_format: 1
