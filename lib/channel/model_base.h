// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/channel_model.h>

#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

//! Which response to draw.
struct response_id {
    std::uint64_t seed;
    std::uint64_t realisation;
    int pair;

    //! The seed of this response's own random stream.
    std::uint64_t stream() const;
};

//! Memory that is kept from one draw to the next.
struct draw_scratch {
    ray_set rays;
    std::vector<float> signs;
};

//! What the rest of the library needs from a channel model.
class model_base : public channel_model
{
public:
    using pointer = std::shared_ptr<const model_base>;

    //! The model behind a handle; refuses a null one.
    static pointer of(const channel_model::sptr& handle);

    ray_set rays(double sample_rate,
                 std::uint64_t seed,
                 std::uint64_t realisation,
                 int pair) const override;
    std::vector<float> response(double sample_rate,
                                std::uint64_t seed,
                                std::uint64_t realisation,
                                int pair) const final;

    //! The most samples that a response can have. Refuses a rate that it cannot serve.
    virtual int longest_response(double sample_rate) const = 0;

    //! Refuses antenna counts that the model cannot serve.
    virtual void check_antennas(int /*tx*/, int /*rx*/) const {}

    //! Replaces `taps`, for a rate that longest_response() accepts.
    virtual void draw(double sample_rate,
                      const response_id& id,
                      draw_scratch& scratch,
                      std::vector<float>& taps) const = 0;

protected:
    //! Refuses arguments of rays() and response() that the model cannot serve.
    void check_request(double sample_rate, int pair) const;
};

} // namespace gr::uwbstc
