# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_sdr_relay
label: UWB SDR Relay
category: '[UWB Space-Time]/Radio'
flags: [python, cpp]

parameters:
- id: code
  label: Code
  dtype: raw
  default: uwbstc_code_0
- id: waveform
  label: Waveform
  dtype: raw
  default: uwbstc_sdr_waveform_0
- id: index
  label: Relay Index
  dtype: int
  default: '0'
- id: burst_tags
  label: Output
  dtype: enum
  default: uhd
  options: [uhd, none]
  option_labels: [Timed bursts (USRP), Stream (simulation)]
- id: advance
  label: Advance (samples)
  dtype: int
  default: '0'
  hide: ${ 'none' if advance else 'part' }

inputs:
- label: rx
  domain: stream
  dtype: complex

outputs:
- label: tx
  domain: stream
  dtype: complex

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.sdr_relay, code=code, waveform=waveform, index=index,
  burst_tags=burst_tags, advance=advance) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.sdr_relay(code=${code}, waveform=${waveform}, index=${index},
    burst_tags='${burst_tags}', advance=${advance})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/sdr_relay.h>']
  declarations: uwbstc::sdr_relay::sptr ${id};
  make: >-
    this->${id} = uwbstc::sdr_relay::make(${code}, ${waveform}, ${index}, "${burst_tags}",
    ${advance});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  An amplify-and-forward relay. It listens to its half of each packet, and forwards it during \
  the next half, at the time that the header states. It needs the source's reference clock, and \
  warns if their carriers are apart.

  Parameters:
  Code, Waveform: those of the transmitter. The code is Relay or Relay CDA.
  Relay Index: which of the K relays this is, from 0.
  Output: timed bursts go to the USRP Sink of the radio that it listens with. A simulation \
  needs the stream, which has a sample out for each sample in.
  Advance (samples): it sends so much earlier, for the delay in the radio's filters. Between \
  Baseband Channels with a stretched model it is 11.

  Ports:
  rx: complex, at any scale.
  tx: complex, with peaks of at most 0.8.

  Tags:
  Reads "rx_time". Timed bursts have "tx_sob", "tx_time" and "tx_eob"; a stream has "tx_sob".

file_format: 1
