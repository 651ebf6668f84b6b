# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_digitiser
label: UWB Digitiser
category: '[UWB Space-Time]/Link'
flags: [python, cpp]

parameters:
- id: waveform
  label: Waveform
  dtype: raw
  default: uwbstc_waveform_0
- id: antennas
  label: RX Antennas
  dtype: int
  default: '1'
- id: rx_filter
  label: RX Filter
  dtype: raw
  default: "'none'"
  options: ["'none'", "'matched'", '4e9']
  option_labels: [None, Matched to the pulse, 4 GHz wide]
- id: adc_bits
  label: ADC Bits
  dtype: int
  default: '0'
- id: adc_rate
  label: ADC Rate (S/s)
  dtype: real
  default: '0.0'
- id: max_wait
  label: Max. Wait (s)
  dtype: real
  default: '0.5'
  hide: part

inputs:
- label: rx
  domain: stream
  dtype: float
  multiplicity: ${ min(antennas, 32) }

outputs:
- domain: stream
  dtype: float
  multiplicity: ${ min(antennas, 32) }

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.digitiser, waveform=waveform, antennas=antennas,
  rx_filter=rx_filter, adc_bits=adc_bits, adc_rate=adc_rate, max_wait=max_wait) }

templates:
  imports: from gnuradio import uwbstc
  make: >-
    uwbstc.digitiser(waveform=${waveform}, antennas=${antennas}, rx_filter=${rx_filter},
    adc_bits=${adc_bits}, adc_rate=${adc_rate}, max_wait=${max_wait})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/digitiser.h>']
  declarations: uwbstc::digitiser::sptr ${id};
  make: >-
    this->${id} = uwbstc::digitiser::make(${waveform}, ${antennas}, "${rx_filter()}",
    ${adc_bits}, ${adc_rate}, ${max_wait});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  A receiver's hardware: its filter, and an ADC with few bits or a low rate. Put it between the \
  channel and the receiver. The output has the input's rate, and no delay.

  Parameters:
  Waveform: that of the transmitter.
  RX Antennas: receive antennas, from 1 to 32.
  RX Filter: Matched has the gain of the pulse's matched filter, with zero phase. Or type a \
  bandwidth in Hz, for the band of that width with the most of the pulse's energy.
  ADC Bits: up to 16; 0 for no rounding. An ideal AGC sets the range for each 65,536 samples.
  ADC Rate (S/s): the waveform's rate divided by an integer, behind an anti-aliasing filter; 0 \
  for the waveform's.
  Max. Wait (s): how long the input may pause before the block flushes what it holds.

  Ports:
  rx, out: float, one for each antenna.

  Tags:
  Those of the first input pass. "channel" gets the filter's taps, so that a receiver that is \
  told the channel knows them too.

file_format: 1
