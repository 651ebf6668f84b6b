# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_baseband_channel
label: UWB Baseband Channel
category: '[UWB Space-Time]/Radio'
flags: [python]

parameters:
- id: waveform
  label: Waveform
  dtype: raw
  default: uwbstc_sdr_waveform_0
- id: model
  label: Model
  dtype: enum
  default: cm2
  options: [cm1, cm2, cm3, cm4, flat, awgn, file, 4a-cm1, 4a-cm2, 4a-cm3, 4a-cm4, 4a-cm5, 4a-cm6,
    4a-cm7, 4a-cm8, 4a-cm9]
  option_labels: ['CM1 (LOS, 0-4 m)', 'CM2 (NLOS, 0-4 m)', 'CM3 (NLOS, 4-10 m)',
    CM4 (extreme NLOS), Flat Rayleigh fading, Noise only (AWGN), Measured file,
    802.15.4a CM1 (home LOS), 802.15.4a CM2 (home NLOS), 802.15.4a CM3 (office LOS),
    802.15.4a CM4 (office NLOS), 802.15.4a CM5 (outdoor LOS), 802.15.4a CM6 (outdoor NLOS),
    802.15.4a CM7 (industrial LOS), 802.15.4a CM8 (industrial NLOS), 802.15.4a CM9 (farm)]
- id: file
  label: File
  dtype: file_open
  default: ''
  hide: ${ 'none' if model == 'file' else 'all' }
- id: file_options
  label: File Options
  dtype: raw
  default: dict()
  hide: ${ 'part' if model == 'file' else 'all' }
- id: stretch
  label: Stretch (0 fits)
  dtype: real
  default: '0'
  hide: ${ 'all' if model in ('flat', 'awgn') else 'none' if stretch else 'part' }
- id: tx_antennas
  label: TX Antennas
  dtype: int
  default: uwbstc_code_0.antennas()
  hide: part
- id: rx_antennas
  label: RX Antennas
  dtype: int
  default: '1'
  hide: part
- id: noise
  label: Noise
  dtype: enum
  default: snr
  options: [snr, ebn0, none]
  option_labels: [At an SNR, At an Eb/N0, None]
  hide: ${ 'none' if noise == 'none' else 'part' }
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '20'
  hide: ${ 'none' if noise == 'snr' else 'all' }
- id: ebn0_db
  label: Eb/N0 (dB)
  dtype: real
  default: '20'
  hide: ${ 'none' if noise == 'ebn0' else 'all' }
- id: code
  label: Code
  dtype: ${ 'raw' if noise == 'ebn0' else 'string' }
  default: uwbstc_code_0
  hide: ${ 'part' if noise == 'ebn0' else 'all' }
- id: per_packet
  label: Realisation
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [New for each packet, One]
  hide: ${ 'all' if model == 'awgn' else 'none' }
- id: doppler
  label: Doppler (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if doppler else 'part' }
- id: headroom
  label: Headroom
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No, for a simulation', 'Yes, for a radio']
  hide: ${ 'none' if headroom else 'part' }
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part

inputs:
- label: tx
  domain: stream
  dtype: complex
  multiplicity: ${ min(tx_antennas, 32) }

outputs:
- label: rx
  domain: stream
  dtype: complex
  multiplicity: ${ min(rx_antennas, 32) }

asserts:
- >-
  ${ uwbstc._companion.accepts(lambda model, options, **settings: uwbstc.baseband_channel(
  model=uwbstc.read_channel_file(model, **options) if options and os.path.isfile(model) else model,
  **settings), model=(file and uwbstc._companion.files.find(file)) if model == 'file' else model,
  options=model == 'file' and file_options, waveform=waveform, tx_antennas=tx_antennas,
  rx_antennas=rx_antennas, snr_db={'snr': snr_db, 'ebn0': ebn0_db, 'none': 0}[noise],
  stretch=stretch, doppler=doppler, per_packet=per_packet, seed=seed) }
- >-
  ${ noise != 'ebn0' or uwbstc._companion.accepts(uwbstc.packet_format, code=code,
  waveform=waveform) }

templates:
  imports: |-
    from gnuradio import uwbstc
    % if model == 'file':
    import os.path
    % endif
  make: |-
    uwbstc.baseband_channel(
        waveform=${waveform},
    % if model == 'file':
    <%! from gnuradio.uwbstc._companion import files %>\
        model=uwbstc.read_channel_file(${files.python_path(file)}, **${file_options}),
    % else:
        model='${model}',
    % endif
        tx_antennas=${tx_antennas}, rx_antennas=${rx_antennas},
    % if noise == 'ebn0':
        snr_db=(${ebn0_db}) - uwbstc.packet_format(${code}, ${waveform}).ebn0_db(0),
    % else:
        snr_db=${snr_db if noise == 'snr' else "float('inf')"},
    % endif
        stretch=${stretch}, doppler=${doppler}, per_packet=${per_packet}, seed=${seed},
        headroom=${headroom})
  callbacks:
  - >-
    set_snr_db(${'(%s) - uwbstc.packet_format(%s, %s).ebn0_db(0)' % (ebn0_db, code, waveform)
    if noise == 'ebn0' else snr_db if noise == 'snr' else "float('inf')"})
  - set_stretch(${stretch})
  - set_doppler(${doppler})

documentation: |-
  A channel model for the radio path: complex, and stretched in time so that its echoes span \
  several samples. Put it between UWB SDR Transmitter and UWB SDR Receiver, or before a radio's \
  sink to emulate the channel over a cable. Stretch, SNR, Eb/N0 and Doppler can change while \
  the flowgraph runs.

  Parameters:
  Waveform: the ID of a UWB SDR Waveform variable.
  Model: CM1 to CM4 are those of IEEE 802.15.3a, whose shadowing adds 1 dB to the mean energy.
  File: measured responses, as for UWB Multipath Channel.
  File Options: what the file does not say, as in dict(sample_rate=1e9, carrier=4e9).
  Stretch: the factor on all delays. At 50, 4 MS/s stand for 200 MHz of the model. With 0, 99% \
  of the mean energy arrives within a slot less 4 samples.
  TX Antennas, RX Antennas: from 1 to 32. Before a sink, each RX antenna takes one of its channels.
  SNR (dB): the peak power of a pulse over the noise, after a response of unit energy.
  Eb/N0 (dB), Code: the same as the energy of a bit of that code, before error correction.
  Realisation: new ones need Burst Tags at the transmitter.
  Doppler (Hz): the largest shift of Jakes' spectrum, up to 1/1000 of the sample rate.
  Headroom: turns signal and noise down, so that the peaks stay within 0.8.
  Seed: chooses responses and noise. Give each channel block its own.

  Ports:
  tx: complex, one for each transmit antenna.
  rx: complex, one for each receive antenna.

  Tags:
  Those of the first input pass to every output. "tx_sob" or "packet_len" marks a packet.

file_format: 1
