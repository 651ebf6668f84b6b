# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_link_monitor
label: UWB Link Monitor
category: '[UWB Space-Time]/Link'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: uwbstc_code_0
  hide: part
- id: waveform
  label: Waveform
  dtype: raw
  default: uwbstc_waveform_0
  hide: part
- id: antennas
  label: RX Antennas
  dtype: int
  default: '1'
- id: timeout
  label: Timeout (s)
  dtype: real
  default: '1.0'
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- id: status
  domain: message

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.link_monitor, code=code, waveform=waveform, antennas=antennas,
  timeout=timeout) }

templates:
  imports: from gnuradio import uwbstc
  make: |-
    <%! from gnuradio.uwbstc._companion import callers %>\
    uwbstc.link_monitor(code=${code}, waveform=${waveform}, antennas=${antennas}, timeout=${timeout})
    % if callers.output_has_window():
    ${gui_hint() % ('self.%s.widget()' % id)}
    % endif
  callbacks:
  - set_timeout(${timeout})

documentation: |-
  Shows the state of a link: the response of each antenna pair, Eb/N0 over the last 30 s, a \
  histogram of the decisions' LLRs, the counts of good, damaged and lost bursts or packets, and \
  "No signal". In a flowgraph without a GUI, it logs a line each second.

  Parameters:
  Code, Waveform, RX Antennas: those of the receiver. For a radio, Waveform is the SDR Waveform.
  Timeout (s): after so long without a burst or packet it shows "No signal", and no estimates. \
  Make it longer than the pauses between packets.

  Ports:
  status: from the port "status" of a Receiver, Decoder or SDR Receiver.

  Tags:
  None.

file_format: 1
