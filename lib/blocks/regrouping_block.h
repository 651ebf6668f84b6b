// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/guarded.h"
#include "blocks/pause_timer.h"
#include "blocks/ports.h"
#include "blocks/tag_list.h"
#include "support/checks.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <deque>
#include <vector>

namespace gr::uwbstc
{

//! The items that a block has taken and given, over all its runs.
struct item_counts {
    std::atomic<std::uint64_t> taken{};
    std::atomic<std::uint64_t> given{};
};

/*!
 * The scheduling of a block that adds, drops or regroups items, and that has something
 * left to say when its input ends or pauses. A subclass sees one item at a time.
 */
template <class Interface, class In, class Out>
class regrouping_block : public guarded<Interface>, public item_counts
{
public:
    void forecast(int /*noutput_items*/, gr_vector_int& required) final
    {
        // Asking for input that will never come would end the block before finish().
        const bool has_work = d_sent < d_queue.size() || writer_is_done(*this, 0) ||
                              (held() > 0 && d_pause.wait());
        required[0] = has_work ? 0 : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) final
    {
        return this->guard([&]() -> int {
            if (d_sent == d_queue.size()) {
                refill(static_cast<const In*>(input_items[0]), ninput_items[0]);
            }
            if (d_queue.empty() && d_has_finished) {
                return gr::block::WORK_DONE;
            }
            return drain(static_cast<Out*>(output_items[0]), noutput_items);
        });
    }

protected:
    //! \param max_wait seconds for which items may be held() before flush()
    explicit regrouping_block(double max_wait = INFINITY) : d_pause(*this, max_wait)
    {
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    virtual void take(const In* item) = 0;
    //! Items that are taken, and wait for others to join them.
    virtual int held() const { return 0; }
    //! Emits what is held() in mid-stream.
    virtual void flush() {}
    //! Called before take() of the tagged item.
    virtual void take_tag(const gr::tag_t& tag) { emit_tag(tag); }
    //! Called once, when the input has ended.
    virtual void finish() {}
    //! Drops whatever the subclass has taken but not emitted.
    virtual void clear() = 0;

    void emit(const Out* items, std::size_t count)
    {
        d_queue.insert(d_queue.end(), items, items + count);
        d_pause.reset();
    }

    std::size_t queued() const { return d_queue.size() - d_sent; }

    //! Tags the output item that is `ahead` after the next one to be emitted.
    void emit_tag(gr::tag_t tag, std::size_t ahead = 0)
    {
        tag.offset = this->nitems_written(0) + queued() + ahead;
        const auto later = std::upper_bound(
            d_waiting_tags.begin(), d_waiting_tags.end(), tag, gr::tag_t::offset_compare);
        d_waiting_tags.insert(later, tag);
    }

private:
    void restart() final
    {
        d_queue.clear();
        d_sent = 0;
        d_waiting_tags.clear();
        d_has_finished = false;
        d_pause.reset();
        clear();
    }

    void refill(const In* in, int available)
    {
        constexpr std::size_t enough = 1 << 14;
        d_queue.clear();
        d_sent = 0;
        this->get_tags_in_window(d_tags.storage(), 0, 0, available);
        d_tags.tidy();
        auto tag = d_tags.begin();
        const std::uint64_t first = this->nitems_read(0);
        const std::size_t width =
            this->input_signature()->sizeof_stream_item(0) / sizeof(In);
        int count = 0;
        for (; count < available && d_queue.size() < enough; ++count) {
            for (; tag != d_tags.end() && tag->offset == first + count; ++tag) {
                take_tag(*tag);
            }
            take(in + count * width);
        }
        if (!d_has_finished && input_has_ended(*this, 0, count)) {
            finish();
            d_has_finished = true;
        } else if (d_pause.has_expired() && items_waiting(*this, 0) == count) {
            flush();
        }
        taken += count;
        this->consume_each(count);
    }

    int drain(Out* out, int room)
    {
        const std::size_t count = std::min<std::size_t>(room, d_queue.size() - d_sent);
        std::copy_n(d_queue.begin() + d_sent, count, out);
        d_sent += count;
        given += count;
        const std::uint64_t end = this->nitems_written(0) + count;
        for (; !d_waiting_tags.empty() && d_waiting_tags.front().offset < end;
             d_waiting_tags.pop_front()) {
            this->add_item_tag(0, d_waiting_tags.front());
        }
        return static_cast<int>(count);
    }

    std::vector<Out> d_queue;
    std::size_t d_sent = 0; //!< items of d_queue
    pause_timer d_pause;
    tag_list d_tags;
    std::deque<gr::tag_t> d_waiting_tags;
    bool d_has_finished = false;
};

} // namespace gr::uwbstc
