// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/sampled_front.h"

#include "kernels/vector_kernels.h"

#include <algorithm>
#include <utility>

namespace gr::uwbstc
{

sampled_front::sampled_front(const link_setup& setup,
                             const front_end& front,
                             const run_settings& run)
    : d_front(front),
      d_codewords(front.code().training_codewords() + setup.preamble + setup.burst),
      d_paths(setup, run),
      d_reader(front),
      d_observed(front.size())
{
    if (const digitiser_settings hardware = digitiser_of(setup); !hardware.is_ideal()) {
        d_digitised = std::make_unique<digitised_samples>(
            d_paths,
            setup.antennas,
            receive_filters(front.timing().waveform(), hardware),
            hardware.adc_bits);
        d_samples = d_digitised.get();
    }
    if (setup.timing == "acquire") {
        d_observer = std::make_unique<burst_observer>(
            receiver_of(setup), *d_samples, [](severity, const std::string&) {});
    }
}

bool sampled_front::add_burst(float* observations)
{
    const int burst = d_burst++;
    if (d_observer) {
        const bool is_found = acquire(burst);
        if (is_found) {
            kernels::scale_add(d_observer->observations().data(),
                               1,
                               observations,
                               d_codewords * d_front.size());
        }
        return is_found;
    }
    for (int k = 0; k < d_codewords; ++k, observations += d_front.size()) {
        const std::int64_t first =
            d_paths.start_of(burst) +
            std::int64_t{ k } * d_front.timing().codeword_samples();
        d_samples->release(std::min(first, d_paths.start_of(burst + 1)) -
                           d_front.margin());
        d_reader.observe(
            [&](int antenna, int from, int count, float* out) {
                d_samples->read(antenna, first + from, count, out);
            },
            k,
            d_observed.data());
        kernels::scale_add(d_observed.data(), 1, observations, d_observed.size());
    }
    return true;
}

bool sampled_front::acquire(int burst)
{
    const std::int64_t half = d_observer->synchroniser().model().length / 2;
    while (!d_has_found || d_observer->timing().start < d_paths.start_of(burst) - half) {
        d_has_found = d_observer->pull(supply::ended);
        if (!d_has_found) {
            return false;
        }
    }
    return d_observer->timing().start < d_paths.start_of(burst + 1) - half &&
           std::exchange(d_has_found, false);
}

} // namespace gr::uwbstc
