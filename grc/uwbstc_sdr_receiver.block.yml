# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_sdr_receiver
label: UWB SDR Receiver
category: '[UWB Space-Time]/Radio'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: uwbstc_code_0
- id: waveform
  label: Waveform
  dtype: raw
  default: uwbstc_sdr_waveform_0
- id: antennas
  label: RX Antennas
  dtype: int
  default: '1'
  options: ['1', '2']
- id: receiver
  label: Receiver
  dtype: enum
  default: auto
  options: [auto, relative, pair, glrt, viterbi, template, weighted]
  option_labels: [Auto (the best), Relative, Pair, GLRT, Viterbi, Template, Weighted template]
  hide: ${ 'none' if receiver != 'auto' else 'part' if not code or code.is_differential() else 'all' }
- id: keep_damaged
  label: Keep Damaged
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if keep_damaged else 'part' }

inputs:
- label: rx
  domain: stream
  dtype: complex
  multiplicity: ${ min(antennas, 2) }

outputs:
- id: pdus
  domain: message
  optional: true
- id: status
  domain: message
  optional: true

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.sdr_receiver, code=code, waveform=waveform, antennas=antennas,
  receiver=receiver, keep_damaged=keep_damaged) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.sdr_receiver(code=${code}, waveform=${waveform}, antennas=${antennas},
    receiver='${receiver}', keep_damaged=${keep_damaged})

documentation: |-
  Finds packets in complex baseband at any gain, cancels tones, follows carrier and clock, \
  and publishes those whose CRC holds, with or without error correction. \
  Connect its status to a UWB Link Monitor.

  Parameters:
  Code, Waveform: those of the transmitter.
  RX Antennas: 1 or 2.
  Receiver: for differential codes. Auto is Template.
  Keep Damaged: for measuring errors. Packets whose CRC fails are published too, and all have \
  "crc_ok" and "symbols", the decisions before error correction.

  Ports:
  rx: complex, one for each antenna, at the waveform's sample rate. Switch the radio's AGC \
  off.
  pdus: byte PDUs with "sequence", "version", "snr_db" (peak power of a pulse over the noise), \
  "frequency_offset" (Hz), "sample" and "rx_time".
  status: a dictionary for each packet, good or damaged, and for each 0.1 s of samples without \
  one. It has the estimates, the LLRs and the counts of packets.

  Tags:
  Reads "rx_time" on the first input.

file_format: 1
