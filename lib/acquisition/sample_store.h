// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition/sample_span.h"

namespace gr::uwbstc
{

//! The latest samples of a stream, for those who get it in pieces.
class sample_store
{
public:
    explicit sample_store(int antennas) : d_rows(antennas) {}

    std::int64_t end() const
    {
        return d_first + static_cast<std::int64_t>(d_rows[0].size());
    }

    //! Valid until the store changes.
    sample_span span() const
    {
        sample_span result{ {}, d_first, end() };
        for (const std::vector<float>& row : d_rows) {
            result.antennas.push_back(row.data());
        }
        return result;
    }

    //! Spares the copies of a store that would grow to this many samples.
    void reserve(std::int64_t samples)
    {
        for (std::vector<float>& row : d_rows) {
            row.reserve(samples);
        }
    }

    void append(int antenna, const float* samples, int count)
    {
        d_rows[antenna].insert(d_rows[antenna].end(), samples, samples + count);
    }

    //! Lets go of the samples before one, once that is worth moving the rest.
    void release(std::int64_t before)
    {
        const std::int64_t count = std::min(before, end()) - d_first;
        if (count > 2 * (end() - d_first - count)) {
            for (std::vector<float>& row : d_rows) {
                row.erase(row.begin(), row.begin() + count);
            }
            d_first += count;
        }
    }

private:
    std::vector<std::vector<float>> d_rows;
    std::int64_t d_first = 0;
};

} // namespace gr::uwbstc
