# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_multipath_channel
label: UWB Multipath Channel
category: '[UWB Space-Time]/Link'
flags: [python, cpp]

parameters:
- id: waveform
  label: Waveform
  dtype: raw
  default: uwbstc_waveform_0
- id: model
  label: Model
  dtype: enum
  default: cm2
  options: [cm1, cm2, cm3, cm4, flat, awgn, taps, file, 4a-cm1, 4a-cm2, 4a-cm3, 4a-cm4, 4a-cm5,
    4a-cm6, 4a-cm7, 4a-cm8, 4a-cm9]
  option_labels: ['CM1 (LOS, 0-4 m)', 'CM2 (NLOS, 0-4 m)', 'CM3 (NLOS, 4-10 m)',
    CM4 (extreme NLOS), Flat fading, Noise only (AWGN), Own taps, Measured file,
    802.15.4a CM1 (home LOS), 802.15.4a CM2 (home NLOS), 802.15.4a CM3 (office LOS),
    802.15.4a CM4 (office NLOS), 802.15.4a CM5 (outdoor LOS), 802.15.4a CM6 (outdoor NLOS),
    802.15.4a CM7 (industrial LOS), 802.15.4a CM8 (industrial NLOS), 802.15.4a CM9 (farm)]
- id: taps
  label: Taps
  dtype: raw
  default: '[[1.0, 0.0, 0.5]]'
  hide: ${ 'none' if model == 'taps' else 'all' }
- id: file
  label: File
  dtype: file_open
  default: ''
  hide: ${ 'none' if model == 'file' else 'all' }
- id: band_low
  label: Band From (Hz)
  dtype: real
  default: '3.1e9'
  hide: ${ 'none' if model.startswith('4a') else 'all' }
- id: band_high
  label: Band To (Hz)
  dtype: real
  default: '10e9'
  hide: ${ 'none' if model.startswith('4a') else 'all' }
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
- id: ebn0_db
  label: Eb/N0 (dB)
  dtype: real
  default: '20'
  hide: ${ 'none' if noise else 'all' }
- id: per_burst
  label: Realisation
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [New at each burst tag, Fixed]
  hide: ${ 'part' if model not in ('awgn', 'taps') else 'all' }
- id: burst
  label: ${ 'Redraw (codewords)' if burst else 'Without tags, redraw every (codewords; 0 is never)' }
  dtype: int
  default: '0'
  hide: ${ 'all' if model in ('awgn', 'taps') or not per_burst else 'none' if burst else 'part' }
- id: code
  label: Code
  dtype: ${ 'raw' if burst else 'string' }
  default: uwbstc_code_0
  hide: ${ 'part' if burst else 'all' }
- id: seed
  label: Seed
  dtype: int
  default: '0'
- id: noise
  label: Add Noise
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'part' if noise else 'none' }
- id: gain
  label: Power Gain
  dtype: real
  default: '1.0'
  hide: ${ 'part' if gain == 1 else 'none' }
- id: file_sample_rate
  label: Sample Rate (S/s)
  category: File
  dtype: raw
  default: None
  hide: ${ 'part' if model == 'file' else 'all' }
- id: file_carrier
  label: Carrier (Hz)
  category: File
  dtype: raw
  default: None
  hide: ${ 'part' if model == 'file' else 'all' }
- id: file_delay_unit
  label: Delay Unit
  category: File
  dtype: raw
  default: None
  options: [None, "'s'", "'ms'", "'us'", "'ns'", "'ps'"]
  option_labels: [From the file, s, ms, us, ns, ps]
  hide: ${ 'part' if model == 'file' else 'all' }
- id: file_variable
  label: Variable
  category: File
  dtype: string
  default: ''
  hide: ${ 'part' if model == 'file' else 'all' }
- id: file_layout
  label: Layout
  category: File
  dtype: raw
  default: None
  options: [None, "'columns'", "'rows'", "'iq'", "'rays'", "'db-deg'", "'mag-deg'", "'pairs'"]
  option_labels: [From the file, Columns, Rows, I and Q columns, Rays, dB and degrees,
    Magnitude and degrees, Delay and gain in turn]
  hide: ${ 'part' if model == 'file' else 'all' }
- id: file_frequency_unit
  label: Frequency Unit
  category: File
  dtype: raw
  default: None
  options: [None, "'Hz'", "'kHz'", "'MHz'", "'GHz'"]
  option_labels: [From the file, Hz, kHz, MHz, GHz]
  hide: ${ 'part' if model == 'file' else 'all' }
- id: file_axes
  label: Axes
  category: File
  dtype: string
  default: ''
  hide: ${ 'part' if model == 'file' else 'all' }
- id: file_values
  label: Values
  category: File
  dtype: raw
  default: None
  options: [None, "'signed'", "'magnitude'", "'power'", "'db'"]
  option_labels: [From the file, Signed amplitudes, Magnitudes, Powers, Levels in dB]
  hide: ${ 'part' if model == 'file' else 'all' }
- id: file_span
  label: Span
  category: File
  dtype: string
  default: ''
  hide: ${ 'part' if model == 'file' else 'all' }
- id: file_mimo
  label: Antennas Together
  category: File
  dtype: raw
  default: None
  options: [None, 'True', 'False']
  option_labels: [If they are named, 'Yes', 'No']
  hide: ${ 'part' if model == 'file' else 'all' }
- id: clock_offset
  label: Clock Offset (ppm)
  category: Impairments
  dtype: real
  default: '0'
  hide: ${ 'none' if clock_offset else 'part' }
- id: jitter
  label: Jitter (s)
  category: Impairments
  dtype: real
  default: '0'
  hide: ${ 'none' if jitter else 'part' }
- id: unknown_start
  label: Unknown Start (s)
  category: Impairments
  dtype: real
  default: '0'
  hide: ${ 'none' if unknown_start else 'part' }
- id: asynchrony
  label: Asynchrony (s)
  category: Impairments
  dtype: real
  default: '0'
  hide: ${ 'none' if asynchrony else 'part' }
- id: correlation
  label: Antenna Correlation
  category: Impairments
  dtype: real
  default: '0'
  hide: ${ 'none' if correlation else 'part' }
- id: tone
  label: Tone (Hz)
  category: Impairments
  dtype: real
  default: '0'
  hide: ${ 'none' if tone else 'part' }
- id: tone_bandwidth
  label: Tone Bandwidth (Hz)
  category: Impairments
  dtype: real
  default: '0'
  hide: ${ 'none' if tone_bandwidth else 'part' }
- id: tone_power
  label: Tone Power
  category: Impairments
  dtype: real
  default: '0'
  hide: ${ 'none' if tone_power else 'part' }

inputs:
- label: tx
  domain: stream
  dtype: float
  multiplicity: ${ min(tx_antennas, 32) }

outputs:
- label: rx
  domain: stream
  dtype: float
  multiplicity: ${ min(rx_antennas, 32) }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc._companion.channel, waveform=waveform, model=model, taps=taps,
  file=file, file_options=dict(sample_rate=file_sample_rate, carrier=file_carrier,
  delay_unit=file_delay_unit, variable=file_variable or None, layout=file_layout,
  frequency_unit=file_frequency_unit, axes=file_axes or None, values=file_values,
  span=file_span or None, mimo=file_mimo), band=dict(band_low=band_low, band_high=band_high),
  tx_antennas=tx_antennas, rx_antennas=rx_antennas, ebn0_db=ebn0_db, per_burst=per_burst,
  seed=seed, noise=noise, gain=gain, burst=burst, **(dict(code=code) if burst else {}),
  clock_offset=clock_offset, jitter=jitter,
  unknown_start=unknown_start, asynchrony=asynchrony, correlation=correlation, tone=tone,
  tone_bandwidth=tone_bandwidth, tone_power=tone_power) }

templates:
  imports: |-
    from gnuradio import uwbstc
    % if model == 'file':
    import os.path
    % endif
  make: |-
    uwbstc.multipath_channel(
        waveform=${waveform},
    % if model == 'file':
    <%! from gnuradio.uwbstc._companion import files %>\
        model=uwbstc.load_channel(
            ${files.python_path(file)},
            ${waveform}, sample_rate=${file_sample_rate}, carrier=${file_carrier},
            delay_unit=${file_delay_unit}, variable=${file_variable} or None, layout=${file_layout},
            frequency_unit=${file_frequency_unit}, axes=${file_axes} or None, values=${file_values},
            span=${file_span} or None, mimo=${file_mimo}),
    % elif model == 'taps':
        model=uwbstc.channel_model.from_taps(${taps}),
    % elif model.startswith('4a'):
        model=uwbstc.channel_model.named('${model}', band_low=${band_low}, band_high=${band_high}),
    % else:
        model=uwbstc.channel_model.named('${model}'),
    % endif
        tx_antennas=${tx_antennas}, rx_antennas=${rx_antennas}, ebn0_db=${ebn0_db},
        per_burst=${per_burst}, seed=${seed}, noise=${noise}, gain=${gain},
        clock_offset=${clock_offset}, jitter=${jitter}, unknown_start=${unknown_start},
        asynchrony=${asynchrony}, correlation=${correlation},
    ## Only the setters take a tone that is half off, as its slider may start.
    % if bool(tone()) == bool(tone_power()) and (tone() or not tone_bandwidth()):
        tone=${tone}, tone_bandwidth=${tone_bandwidth}, tone_power=${tone_power},
        burst=${burst}, code=${code if burst() else None})
    % else:
        burst=${burst}, code=${code if burst() else None})
    self.${id}.set_tone(${tone})
    self.${id}.set_tone_bandwidth(${tone_bandwidth})
    self.${id}.set_tone_power(${tone_power})
    % endif
  callbacks:
  - set_ebn0_db(${ebn0_db})
  - set_per_burst(${per_burst})
  - set_noise(${noise})
  - set_gain(${gain})
  - set_clock_offset(${clock_offset})
  - set_jitter(${jitter})
  - set_correlation(${correlation})
  - set_tone(${tone})
  - set_tone_bandwidth(${tone_bandwidth})
  - set_tone_power(${tone_power})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/multipath_channel.h>']
  declarations: uwbstc::multipath_channel::sptr ${id};
  make: |-
    this->${id} = uwbstc::multipath_channel::make(
        ${waveform},
    % if model == 'taps':
        uwbstc::channel_model::from_taps(
            ${str([list(map(float, row)) for row in taps()]).replace('[', '{').replace(']', '}')}),
    % elif model.startswith('4a'):
        uwbstc::channel_model::from_recipe(
            {"${str(model)}", {{"band_low", double(${str(band_low)})},
                               {"band_high", double(${str(band_high)})}}}),
    % else:
        uwbstc::channel_model::named("${model}"),
    % endif
        ${tx_antennas}, ${rx_antennas}, ${ebn0_db}, ${per_burst}, ${seed}, ${noise}, ${gain},
        {double(${clock_offset}), double(${jitter}), double(${unknown_start}),
         double(${asynchrony}), double(${correlation}), double(${tone}),
         double(${tone_bandwidth}), double(${tone_power})},
        ${burst},
    % if burst():
        ${code});
    % else:
        nullptr);
    % endif
  callbacks:
  - set_ebn0_db(${ebn0_db})
  - set_per_burst(${per_burst})
  - set_noise(${noise})
  - set_gain(${gain})
  - set_clock_offset(${clock_offset})
  - set_jitter(${jitter})
  - set_correlation(${correlation})
  - set_tone(${tone})
  - set_tone_bandwidth(${tone_bandwidth})
  - set_tone_power(${tone_power})
  translations: {'True': 'true', 'False': 'false'}
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Convolves any input with a response for each antenna pair, and adds white Gaussian noise. It \
  adds no latency. Eb/N0, Realisation, Add Noise, Power Gain and the impairments, except Unknown \
  Start and Asynchrony, follow a slider. Gain and correlation change with the next burst.

  Parameters:
  Model: CM1 to CM4 are those of IEEE 802.15.3a, with shadowing. Those of 802.15.4a have unit \
  energy.
  Band From, Band To (Hz): where the gain of 802.15.4a follows the frequency, from 2 to 10.6 \
  GHz; equal for a flat gain.
  Taps: a list of responses at the waveform's sample rate: one for all antenna pairs, or one \
  for each, in the order RX antenna * TX antennas + TX antenna.
  File: responses, sweeps or rays as CSV, Touchstone, .npy, .npz, .mat, HDF5, a DecaRanging \
  log, or from NIST Q-D or Wireless InSite. Each antenna pair draws one. On the File tab, give \
  only what the file does not say: Variable is an array or S-parameters, as in S31,S32; Axes \
  names an array's, as in rx,delay,tx; Span is the part of each row to use, as in 15:. \
  A relative name is looked for in the working folder, then beside the \
  flowgraph. C++ output cannot read a file.
  TX Antennas, RX Antennas: from 1 to 32. TX Antennas starts as those of uwbstc_code_0.
  Eb/N0 (dB): from -100 to 200, for the encoder's energy of 1 per bit.
  Realisation: whether each "burst" tag, from a Transmitter or Burst Framer, draws new responses.
  Redraw (codewords), Code: the six bare blocks send no such tags, so with 0 they keep one \
  realisation for ever, and the error rate depends on the seed. Otherwise there is a new one \
  after so many codewords. A differential code loses one symbol to each.
  Seed: chooses responses and noise. Give each channel block its own.
  Add Noise: where the outputs of several channels are added, leave it on in only one.
  Power Gain: linear, such as the path loss of a relay's hop.

  Impairments, each off at 0:
  Clock Offset (ppm): by how much the sender's clock is faster, up to 1000 either way. The \
  output is resampled. Give the receiver a Clock Range that covers it.
  Jitter (s): the standard deviation of each pulse's time.
  Unknown Start (s): the stream starts late by a random time up to this, and has no "burst", \
  "channel" or "uwbstc_sender" tags. A plot that triggers on "burst" then stays empty: set its \
  Trigger Mode to Free.
  Asynchrony (s): for another user, whose output you add to the link's. Each burst is late by a \
  random time up to this, and no tag comes out.
  Antenna Correlation: between neighbouring antennas at both ends, from 0 to 1.
  Tone (Hz), Tone Bandwidth (Hz), Tone Power: a narrowband interferer, and its mean square at \
  each antenna. With a bandwidth it is Gaussian noise. The signal's mean square is the bits of a \
  codeword over its samples: 1.9e-4 with the default code and waveform, where a Tone Power of \
  0.019 is thus 20 dB above it. The Notched receiver takes a tone out.

  Ports:
  tx: float, one for each transmit antenna.
  rx: float, one for each receive antenna.

  Tags:
  Those of the first input pass to every output. Each burst gets a "channel" tag with the true \
  responses. It is long, so set Disp. Tags to No in a QT GUI Time Sink. It warns if \
  "uwbstc_sender" tells of another sample rate or, with an impairment of time, of a pulse of \
  another length.

file_format: 1
