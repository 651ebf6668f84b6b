// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/codeword_reader.h"

#include "estimation/burst_model.h"

#include <algorithm>

namespace gr::uwbstc
{

codeword_reader::codeword_reader(const front_end& front)
    : d_front(front),
      d_samples(front.antennas(),
                std::vector<float>(front.margin() + front.timing().codeword_samples()))
{
}

int codeword_reader::enough(const front_end& front)
{
    const int length = front.timing().codeword_samples();
    if (front.is_whole()) {
        return length;
    }
    return std::clamp(last_slot_start(front.timing()) + slot_span(front) - front.margin(),
                      length / 2 + 1,
                      length);
}

int codeword_reader::least(const front_end& front)
{
    return last_slot_start(front.timing()) +
           static_cast<int>(front.timing().pulse(0).size() + 1) / 2;
}

void codeword_reader::observe(const fetcher& fetch, int codeword, float* observations)
{
    const slot_timing& timing = d_front.timing();
    const int margin = d_front.margin();
    const int length = timing.codeword_samples();
    // These count from the start of d_samples. The last is the next codeword's margin.
    d_spans.clear();
    for (const slot_timing::slot& slot : timing.slots()) {
        for (int repeat = 0; repeat < timing.waveform().frames(); ++repeat) {
            const int first =
                slot.offset + timing.frame_start(codeword, slot.symbol_time, repeat);
            d_spans.emplace_back(first,
                                 std::min(first + slot_span(d_front), margin + length));
        }
    }
    d_spans.emplace_back(length, margin + length);
    if (codeword == 0 || d_front.is_whole()) {
        d_spans.emplace_back(0, d_front.is_whole() ? length : margin);
    }
    std::sort(d_spans.begin(), d_spans.end());

    for (int antenna = 0; antenna < d_front.antennas(); ++antenna) {
        float* samples = d_samples[antenna].data();
        int done = codeword == 0 ? 0 : margin;
        std::copy(samples + length, samples + length + done, samples);
        for (auto span = d_spans.begin(); span != d_spans.end();) {
            const int first = std::max(span->first, done);
            for (done = first; span != d_spans.end() && span->first <= done; ++span) {
                done = std::max(done, span->second);
            }
            fetch(antenna, first - margin, done - first, samples + first);
        }
        d_front.observe(samples + margin, antenna, codeword, observations);
    }
}

} // namespace gr::uwbstc
