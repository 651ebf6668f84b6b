// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

//! The latest samples of every antenna, addressed by their number in the stream.
template <class Sample>
class sample_buffer
{
public:
    //! \param first the number of the first sample to come
    explicit sample_buffer(int antennas, std::int64_t first = 0)
        : d_rows(antennas), d_origin(first), d_first(first), d_end(first)
    {
    }

    int antennas() const { return static_cast<int>(d_rows.size()); }
    std::int64_t first() const { return d_first; } //!< the oldest that is held
    std::int64_t end() const { return d_end; }     //!< the next to come

    //! Valid until the next extend().
    Sample* at(int antenna, std::int64_t number)
    {
        assert(number >= d_first && number <= d_end);
        return d_rows[antenna].data() + (number - d_origin);
    }
    const Sample* at(int antenna, std::int64_t number) const
    {
        return const_cast<sample_buffer*>(this)->at(antenna, number);
    }

    //! Makes room for the next samples, which the caller writes. Returns their first.
    std::int64_t extend(int count)
    {
        const auto size = static_cast<std::int64_t>(d_rows[0].size());
        const std::int64_t held = d_end - d_first;
        // Much room between moves saves time, but a large buffer must not waste memory.
        const std::int64_t room = std::min(3 * held, held / 2 + (1 << 20));
        if (d_end + count - d_origin > size && d_first - d_origin >= room) {
            for (std::vector<Sample>& row : d_rows) {
                std::copy_n(row.data() + (d_first - d_origin), held, row.data());
            }
            d_origin = d_first;
        }
        for (std::vector<Sample>& row : d_rows) {
            row.resize(std::max(size, d_end + count - d_origin));
        }
        d_end += count;
        return d_end - count;
    }

    //! Lets go of the samples before one.
    void release(std::int64_t before) { d_first = std::clamp(before, d_first, d_end); }

    //! Lets go of all samples, and numbers the next one `first`.
    void restart(std::int64_t first) { d_origin = d_first = d_end = first; }

    //! Samples that are not held read as zero.
    void copy(int antenna, std::int64_t from, std::int64_t count, Sample* out) const
    {
        const std::int64_t before = std::clamp<std::int64_t>(d_first - from, 0, count);
        const std::int64_t through = std::clamp(d_end - from, before, count);
        std::fill_n(out, before, Sample{});
        if (through > before) {
            std::copy_n(at(antenna, from + before), through - before, out + before);
        }
        std::fill(out + through, out + count, Sample{});
    }

private:
    std::vector<std::vector<Sample>> d_rows;
    std::int64_t d_origin; //!< the number of each row's first element
    std::int64_t d_first;
    std::int64_t d_end;
};

} // namespace gr::uwbstc
