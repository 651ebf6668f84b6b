// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/guarded.h"
#include "blocks/pause_timer.h"
#include "blocks/tag_list.h"

namespace gr::uwbstc
{

/*!
 * The scheduling of a block round a plain class with push, pull and flush.
 *
 * It pushes only when there is nothing to pull, so memory stays bounded. It flushes when
 * the input ends, or has been idle for `max_wait`; nothing else depends on the time.
 */
template <class Interface>
class sample_intake : public tag_mover<guarded<Interface>>
{
public:
    void forecast(int /*room*/, gr_vector_int& required) final
    {
        const bool has_work = d_lacked_room || (d_has_news && d_pause.wait()) ||
                              any_input_has_ended(*this, 0);
        std::fill(required.begin(), required.end(), has_work ? 0 : 1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final
    {
        return this->guard([&]() -> int {
            constexpr int chunk = 1 << 15; // stays in the cache
            const int count = *std::min_element(available.begin(), available.end());
            if (count > 0) {
                d_pause.reset();
            }
            const supply after = any_input_has_ended(*this, count) ? supply::ended
                                 : d_pause.has_expired()           ? supply::paused
                                                                   : supply::flowing;
            const tag_list& tags = this->read_tags(count);
            int taken = 0;
            int written = 0;
            while (written < room) {
                const int pulled = pull(outputs,
                                        written,
                                        room - written,
                                        taken < count ? supply::flowing : after);
                written += pulled;
                if (pulled == 0 && taken == count) {
                    break;
                }
                if (pulled == 0) {
                    const int part = std::min(chunk, count - taken);
                    push(reinterpret_cast<const float* const*>(inputs.data()),
                         taken,
                         part,
                         tags.within(this->nitems_read(0) + taken, part));
                    taken += part;
                }
            }
            this->consume_each(taken);
            d_lacked_room = written == room;
            d_has_news = after == supply::flowing;
            if (written == 0 && after == supply::ended) {
                finish();
                return gr::block::WORK_DONE;
            }
            return written;
        });
    }

protected:
    explicit sample_intake(double max_wait) : d_pause(*this, max_wait) {}

    //! Takes samples [first, first + count) of a call's inputs, and their tags.
    virtual void push(const float* const* inputs,
                      int first,
                      int count,
                      const std::vector<gr::tag_t>& tags) = 0;
    //! Writes up to `room` items from item `first` of the outputs on, and returns how
    //! many; 0 if it needs more input.
    virtual int
    pull(const gr_vector_void_star& outputs, int first, int room, supply more) = 0;
    //! Called when all has been pulled.
    virtual void finish() = 0;
    //! Begins a new stream.
    virtual void clear() = 0;

private:
    void restart() final
    {
        d_pause.reset();
        d_lacked_room = d_has_news = false;
        clear();
    }

    pause_timer d_pause;
    bool d_lacked_room = false;
    bool d_has_news = false; //!< whether samples have come since the last pause
};

} // namespace gr::uwbstc
