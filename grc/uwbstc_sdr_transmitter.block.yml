# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_sdr_transmitter
label: UWB SDR Transmitter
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
- id: burst_tags
  label: Burst Tags
  dtype: enum
  default: uhd
  options: [uhd, soapy, length, none]
  option_labels: ['UHD (tx_sob, tx_eob)', Soapy (packet_len), Length only (packet_len), None]
- id: padding
  label: Padding (samples)
  dtype: int
  default: '0'
  hide: ${ 'none' if padding else 'part' }
- id: clock
  label: Timed by USRP Sink (ID)
  dtype: string
  default: ''
  hide: ${ 'none' if clock else 'part' if burst_tags in ('uhd', 'length') else 'all' }
- id: fec
  label: Error Correction
  dtype: enum
  default: none
  options: [none, convolutional]
  option_labels: [None, Convolutional]
- id: queue
  label: Queue (PDUs)
  dtype: int
  default: '8192'
  hide: part
- id: lead
  label: Lead (s)
  dtype: real
  default: '0.1'
  hide: ${ 'none' if clock else 'all' }
- id: max_delay
  label: Max Delay (s)
  dtype: real
  default: '0'
  hide: ${ 'none' if max_delay else 'part' }
- id: turnaround
  label: Relay's Turnaround (s)
  dtype: real
  default: '0.02'
  hide: ${ 'none' if code and code.relays() else 'all' }

inputs:
- id: pdus
  domain: message

outputs:
- label: tx
  domain: stream
  dtype: complex
  multiplicity: ${ code.antennas() }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.sdr_transmitter, code=code, waveform=waveform,
  burst_tags=burst_tags, padding=padding, fec=fec, queue=queue, lead=lead, max_delay=max_delay,
  turnaround=turnaround, clock=(lambda: 0) if clock else None) }
- ${ clock == '' or clock.isidentifier() }

templates:
  imports: from gnuradio import uwbstc
  make: |-
    uwbstc.sdr_transmitter(
        code=${code}, waveform=${waveform}, burst_tags='${burst_tags}', padding=${padding},
        clock=${f'lambda: self.{clock()}.get_time_now().get_real_secs()' if clock() else None},
        fec='${fec}', queue=${queue}, lead=${lead}, max_delay=${max_delay},
        turnaround=${turnaround})

documentation: |-
  Sends each PDU as a packet in complex baseband, with a preamble, a header and a CRC-32. \
  Transmit only where you are allowed to.

  Parameters:
  Code, Waveform: the IDs of a UWB Code and a UWB SDR Waveform variable.
  Burst Tags: what the radio's sink needs. For UHD leave the USRP Sink's TSB Tag Name empty. \
  For Soapy set the sink's Length Tag Name to packet_len; the stream then opens with a burst \
  of 16 zeros, because that sink may drop its first burst. For a HackRF choose None.
  Padding (samples): silence after every packet. A driver with fixed buffers holds the end of a \
  packet back until its buffer is full: a HackRF needs 131072.
  Timed by USRP Sink (ID): with the ID of that block, every packet gets a time ahead of \
  the radio's clock. Two channels of a USRP need this to start together.
  Error Correction: Convolutional takes about twice the air, and tolerates far more noise. \
  Receivers need not be told.
  Queue (PDUs): the most that may wait for the air. Others are dropped, counted and logged.
  Lead (s): the time that a timed packet gets for its way to the radio. It delays every packet. \
  Raise it if UHD prints L for late.
  Max Delay (s): for live traffic. A PDU that would wait longer for the air, the lead included, \
  is dropped, counted and logged. With 0 none is, and a delay that keeps growing is logged. A \
  Function Probe can read delay() and dropped().
  Relay's Turnaround (s): the pause between a relay's listening and its speaking, from 1 to 255 \
  whole milliseconds. Relays read it from the header.

  Ports:
  pdus: byte PDUs of up to 16384 bytes. The metadata may hold "tx_time" (whole seconds, \
  fraction) and "padding" (samples).
  tx: complex, one for each antenna of the code, with peaks of at most 0.8. There are samples \
  only while there are packets.

  Tags:
  Writes those of Burst Tags, and "tx_time" for a packet that has a time.

file_format: 1
