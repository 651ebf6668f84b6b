// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/noise_source.h"

#include "kernels/vector_kernels.h"
#include "support/checks.h"
#include "support/seeds.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::uwbstc
{

double noise_variance_at(double ebn0_db)
{
    if (std::isinf(ebn0_db) && ebn0_db > 0) {
        return 0;
    }
    if (std::isnan(ebn0_db) || ebn0_db < -100 || ebn0_db > 200) {
        refuse("ebn0_db is {:g}, but must be from -100 to 200, or inf for no noise",
               ebn0_db);
    }
    return std::pow(10.0, -ebn0_db / 10) / 2;
}

void noise_source::add(const float* signal, float sigma, float* out, std::size_t count)
{
    if (sigma == 0) {
        if (!signal) {
            std::fill_n(out, count, 0.0F);
        } else if (signal != out) {
            std::copy_n(signal, count, out);
        }
        return;
    }
    std::size_t done = 0;
    const auto use_spare = [&] {
        for (; done < count && d_spare_used < d_spare.size(); ++done) {
            out[done] = (signal ? signal[done] : 0) + sigma * d_spare[d_spare_used++];
        }
    };
    use_spare();
    const std::size_t blocks = (count - done) / kernels::random_block;
    kernels::gaussian(
        d_lanes, sigma, signal ? signal + done : nullptr, out + done, blocks);
    done += blocks * kernels::random_block;
    if (done < count) {
        kernels::gaussian(d_lanes, 1, nullptr, d_spare.data(), 1);
        d_spare_used = 0;
        use_spare();
    }
}

void addressed_noise::write(std::int64_t from, float sigma, float* out, int count)
{
    std::fill_n(out, count, 0.0F);
    for (int done = 0; sigma != 0 && done < count;) {
        const auto [number, into] = std::div(from + done, std::int64_t{ page });
        if (std::exchange(d_page, number) != number) {
            kernels::random_lanes lanes(random_word(d_seed, number));
            kernels::gaussian(
                lanes, 1, nullptr, d_values.data(), page / kernels::random_block);
        }
        const int part = std::min<int>(page - into, count - done);
        kernels::scale_add(&d_values[into], sigma, out + done, part);
        done += part;
    }
}

} // namespace gr::uwbstc
