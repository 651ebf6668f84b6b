# SPDX-License-Identifier: GPL-3.0-or-later
id: uwbstc_packet_to_symbols
label: UWB Packet to Symbols
category: '[UWB Space-Time]/Radio Parts'
flags: [python, cpp]

parameters:
- id: format
  label: Packet Format
  dtype: raw
  default: uwbstc_packet_format_0
- id: queue
  label: Queue (PDUs)
  dtype: int
  default: '8192'
  hide: part
- id: clock
  label: Timed by USRP Sink (ID)
  dtype: string
  default: ''
  hide: ${ 'none' if clock else 'part' }
- id: padding
  label: Inserter's Padding
  dtype: int
  default: '0'
  hide: ${ 'part' if clock or max_delay else 'all' }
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

inputs:
- id: pdus
  domain: message

outputs:
- domain: stream
  dtype: int

asserts:
- >-
  ${ uwbstc._companion.accepts(uwbstc.packet_to_symbols, format=format, queue=queue,
  padding=padding, lead=lead, max_delay=max_delay, clock=(lambda: 0) if clock else None) }
- ${ clock == '' or clock.isidentifier() }

templates:
  imports: from gnuradio import uwbstc
  make: |-
    uwbstc.packet_to_symbols(
        format=${format}, queue=${queue},
        clock=${f'lambda: self.{clock()}.get_time_now().get_real_secs()' if clock() else None},
        padding=${padding}, lead=${lead}, max_delay=${max_delay})

cpp_templates:
  includes: ['#include <gnuradio/uwbstc/packet_to_symbols.h>']
  declarations: uwbstc::packet_to_symbols::sptr ${id};
  make: |-
    this->${id} = uwbstc::packet_to_symbols::make(${format}, ${queue},
    % if clock():
        [this] { return this->${clock()}->get_time_now().get_real_secs(); },
    % else:
        nullptr,
    % endif
        ${padding}, ${lead}, ${max_delay});
  packages: [gnuradio-uwbstc]
  link: ['gnuradio::gnuradio-uwbstc']

documentation: |-
  Queues and numbers PDUs, adds a CRC-32 and the format's error correction, and writes them \
  as whole bursts of symbols. Any other message is logged and dropped.

  Parameters:
  Packet Format: the ID of a UWB Packet Format variable.
  Queue (PDUs): the most that may wait. Others are dropped, counted and logged.
  Timed by USRP Sink (ID): with the ID of that block, every packet gets a time ahead of \
  the radio's clock, or just after the last. Two channels of a USRP need this to start together.
  Inserter's Padding: the Padding of the Preamble Inserter, which takes its time on the air too.
  Lead (s): the time that a timed packet gets for its way to the radio. It delays every packet. \
  Raise it if UHD prints L for late.
  Max Delay (s): for live traffic. A PDU that would wait longer for the air, the lead included, \
  is dropped, counted and logged. With 0 none is, and a delay that keeps growing is logged. A \
  Function Probe can read delay() and dropped().

  Ports:
  pdus: byte PDUs of up to 16384 bytes. The metadata may hold "tx_time" (whole seconds, \
  fraction) and "padding" (samples).
  out: int, symbols for a UWB Transmitter or Burst Framer.

  Tags:
  Writes "packet" on the first symbol of a packet.

file_format: 1
