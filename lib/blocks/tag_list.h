// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"

#include <gnuradio/tags.h>

#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

/*!
 * The tags of one call of work().
 *
 * The blocks move their own tags. GNU Radio would copy each one from every input to every
 * output, and round it to the nearest item rather than to the codeword that holds it.
 */
class tag_list
{
public:
    //! The vector to pass to get_tags_in_window(). Call tidy() after that.
    std::vector<gr::tag_t>& storage() { return d_tags; }

    //! Sorts by offset, and drops the copies that arise where two paths are added.
    void tidy();

    auto begin() const { return d_tags.begin(); }
    auto end() const { return d_tags.end(); }

    //! The tags with offsets in [first, first + count).
    std::vector<gr::tag_t> within(std::uint64_t first, std::uint64_t count) const;

    //! Whether there is a "burst" tag in [first, first + count).
    bool starts_burst(std::uint64_t first, std::uint64_t count = 1) const;

    using predicate = bool (*)(const gr::tag_t&);
    //! The offset of the first matching tag in [from, to); `to` if there is none.
    std::uint64_t find(std::uint64_t from, std::uint64_t to, predicate matches) const;

private:
    std::vector<gr::tag_t>::const_iterator first_at(std::uint64_t offset) const;

    std::vector<gr::tag_t> d_tags;
};

//! Gives a sync block of any rate the tags of its first input.
template <class Base>
class tag_mover : public Base
{
protected:
    template <class... Arguments>
    explicit tag_mover(const Arguments&... arguments) : Base(arguments...)
    {
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    const tag_list& read_tags(int input_items)
    {
        this->get_tags_in_window(d_tags.storage(), 0, 0, input_items);
        d_tags.tidy();
        return d_tags;
    }

    //! Puts a tag on an item of this call's output, on every port.
    void put_tag(gr::tag_t tag, std::uint64_t item)
    {
        tag.offset = this->nitems_written(0) + item;
        for (int port = 0; port < connected_outputs(*this); ++port) {
            this->add_item_tag(port, tag);
        }
    }

    //! Puts a tag on the item that its input item becomes.
    void pass_tag(const gr::tag_t& tag)
    {
        const std::uint64_t input = tag.offset - this->nitems_read(0);
        put_tag(tag, input * this->relative_rate_i() / this->relative_rate_d());
    }

    const tag_list& pass_all_tags(int input_items)
    {
        for (const gr::tag_t& tag : read_tags(input_items)) {
            pass_tag(tag);
        }
        return d_tags;
    }

private:
    tag_list d_tags;
};

} // namespace gr::uwbstc
