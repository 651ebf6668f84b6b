// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/model_base.h"
#include "front/front_end.h"

#include <functional>
#include <memory>
#include <vector>

namespace gr::uwbstc
{

//! Responses that fade together, without their level and their path's gain.
struct response_shape {
    response_list responses;
    //! What the front end sees of a pulse through the first.
    std::vector<float> signature;
};

/*!
 * Independent draws from a channel model, in the order of the energy that a receiver
 * sees of them.
 *
 * A member at a uniform rank is a draw from the model, and a small change of rank is a
 * small change of energy. So a random walk can find the weak responses of any model.
 */
class response_pool
{
public:
    //! \param front with one antenna; it must outlive this
    //! \param pairs in a shape: 1, or all of a path whose pairs are not independent
    response_pool(model_base::pointer model, const front_end& front, int pairs, int tx);

    void fill(std::uint64_t seed, int size, const std::function<void()>& poll);

    int size() const { return static_cast<int>(d_members.size()); }

    //! \param rank from 0 for the weakest, up to 1
    int index(double rank) const { return static_cast<int>(rank * size()); }
    //! That the front end sees through all its responses.
    double energy(double rank) const { return d_members[index(rank)].first; }
    std::shared_ptr<const response_shape> shape(double rank);

    //! A level from the model, apart from the members'.
    double draw_level(std::uint64_t seed);

private:
    //! Into d_single, with its level.
    void draw(int realisation, int pair);

    const model_base::pointer d_model;
    const front_end& d_front;
    const int d_pairs;
    const int d_tx;
    std::uint64_t d_seed = 0;
    std::vector<std::pair<double, int>> d_members; //!< energy and realisation
    draw_scratch d_scratch;
    channel_state d_single{ 1, 1, 0, { {} } };
};

} // namespace gr::uwbstc
