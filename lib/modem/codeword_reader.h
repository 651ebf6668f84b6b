// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "front/front_end.h"

#include <functional>
#include <utility>
#include <vector>

namespace gr::uwbstc
{

//! Runs a front end on a burst, and asks for just the samples that it reads, each once.
class codeword_reader
{
public:
    //! Writes `count` samples of an antenna, from one that is counted from the codeword's
    //! first.
    using fetcher = std::function<void(int antenna, int from, int count, float* out)>;

    //! \param front must outlive this
    explicit codeword_reader(const front_end& front);

    //! So many samples of a codeword hold all that is observed.
    static int enough(const front_end& front);
    //! So many hold a part of every slot.
    static int least(const front_end& front);

    //! The codewords of a burst must come in order.
    void observe(const fetcher& fetch, int codeword, float* observations);

private:
    const front_end& d_front;
    std::vector<std::vector<float>> d_samples; //!< by antenna: a margin, then a codeword
    std::vector<std::pair<int, int>> d_spans;
};

} // namespace gr::uwbstc
