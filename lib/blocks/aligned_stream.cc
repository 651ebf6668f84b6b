// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/aligned_stream.h"

#include "acquisition/burst_finder.h"

#include <algorithm>
#include <utility>

namespace gr::uwbstc
{

aligned_stream::aligned_stream(const front_end& front,
                               std::uint64_t first,
                               std::uint64_t origin,
                               channel_state channel)
    : d_shape(front, 64),
      d_origin(origin),
      d_channel(std::move(channel)),
      d_first(first),
      d_rows(front.antennas())
{
    d_shape.training_cells = 0;
    d_shape.training_share = 0;
}

void aligned_stream::push(const gr_vector_const_void_star& inputs,
                          int count,
                          const tag_list& tags)
{
    for (std::size_t antenna = 0; antenna < d_rows.size(); ++antenna) {
        const auto* in = static_cast<const float*>(inputs[antenna]);
        d_rows[antenna].insert(d_rows[antenna].end(), in, in + count);
    }
    d_tags.storage().insert(d_tags.end(), tags.begin(), tags.end());
}

bool aligned_stream::align(bool is_flowing)
{
    const auto origin = static_cast<int>(d_origin - d_first);
    if (d_is_aligned || (is_flowing && size() < origin + d_shape.head)) {
        return d_is_aligned;
    }
    sample_span held{ {}, 0, std::min(size(), origin + d_shape.head) };
    for (const std::vector<float>& row : d_rows) {
        held.antennas.push_back(row.data());
    }
    const int lag = lag_behind_tag(d_shape, held, origin, &d_channel).value_or(0);
    const int dropped = std::clamp(lag, 0, size() - origin);
    for (std::vector<float>& row : d_rows) {
        row.erase(row.begin() + origin, row.begin() + origin + dropped);
        // Samples that lead their tag are in front of it, if the stream has them.
        row.insert(row.begin(), std::max(-lag, 0), 0.0F);
    }
    return d_is_aligned = true;
}

gr_vector_const_void_star aligned_stream::samples() const
{
    gr_vector_const_void_star result;
    for (const std::vector<float>& row : d_rows) {
        result.push_back(row.data());
    }
    return result;
}

void aligned_stream::consume(int count)
{
    for (std::vector<float>& row : d_rows) {
        row.erase(row.begin(), row.begin() + count);
    }
    d_first += count;
    const auto is_kept = [this](const gr::tag_t& tag) { return tag.offset >= d_first; };
    d_tags.storage().erase(d_tags.begin(),
                           std::find_if(d_tags.begin(), d_tags.end(), is_kept));
}

} // namespace gr::uwbstc
