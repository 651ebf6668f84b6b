// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simulation/trial_link.h"
#include "simulation/trial_random.h"

namespace gr::uwbstc
{

//! The distribution of a link's fades, with their shapes from a pool.
class trial_fading
{
public:
    explicit trial_fading(const trial_link& link);

    //! Fills the pool anew, which makes earlier fades void.
    void restart(std::uint64_t seed, int pool_size, const std::function<void()>& poll);

    const response_pool& pool() const { return d_pool; }
    std::size_t count() const { return d_places.size(); } //!< of fades in a channel
    bool has_levels() const { return d_model->has_level(); }
    //! Whether the shapes differ by more than their sign.
    bool has_shapes() const { return d_has_shapes; }

    //! As the link would, but without the shapes' samples.
    //! \param weak_rank below which one of the fades, picked at random, is drawn
    fade_list draw(random_draws& random, double weak_rank = 1);
    void load_shape(trial::fade& fade) { fade.shape = d_pool.shape(fade.rank); }

    //! One of a channel's fades, without its shape's samples.
    trial::fade fade_at(double rank, double level) const;

    //! That the destination sees. A relay passes on about that of its weaker hop.
    double energy(const fade_list& fades) const;

    //! How much likelier the model is to draw one level than another.
    double level_ratio(double to, double from) const;

    //! Whether one of the fades may take a rank. They are independent only as long as no
    //! two are the same member of the pool.
    bool is_free(const fade_list& fades, const trial::fade* mover, double rank) const;

    //! The lowest; 1 if the shapes are alike.
    double weakest_rank(const fade_list& fades) const;

private:
    const model_base::pointer d_model;
    const front_end d_front; //!< of one antenna
    response_pool d_pool;
    const std::vector<trial_link::fade_place> d_places;
    const bool d_has_shapes;
};

} // namespace gr::uwbstc
