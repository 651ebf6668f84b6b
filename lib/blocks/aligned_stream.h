// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition/burst_shape.h"
#include "blocks/tag_list.h"
#include "channel/channel_state.h"

#include <gnuradio/types.h>

namespace gr::uwbstc
{

//! A stream without bursts, with its samples moved back to the tags that a filter has
//! left ahead of them. It holds the first codewords until they tell the lag.
class aligned_stream
{
public:
    //! \param first the first sample to be pushed
    //! \param origin where the stream starts by its tag, and `channel` holds from
    aligned_stream(const front_end& front,
                   std::uint64_t first,
                   std::uint64_t origin,
                   channel_state channel);

    void push(const gr_vector_const_void_star& inputs, int count, const tag_list& tags);

    //! Whether the samples are in place. Unless more are flowing in, they are after this.
    bool align(bool is_flowing);

    std::uint64_t first() const { return d_first; }
    int size() const { return static_cast<int>(d_rows[0].size()); }
    gr_vector_const_void_star samples() const;
    const tag_list& tags() const { return d_tags; }

    void consume(int count);

private:
    burst_shape d_shape;
    const std::uint64_t d_origin;
    const channel_state d_channel;
    std::uint64_t d_first;
    std::vector<std::vector<float>> d_rows;
    tag_list d_tags;
    bool d_is_aligned = false;
};

} // namespace gr::uwbstc
