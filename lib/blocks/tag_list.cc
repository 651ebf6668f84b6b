// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tag_list.h"

#include <gnuradio/uwbstc/burst_tag.h>

#include <algorithm>

namespace gr::uwbstc
{

void tag_list::tidy()
{
    if (!std::is_sorted(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare)) {
        std::stable_sort(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare);
    }
    auto kept = d_tags.begin();
    auto same_offset = d_tags.begin();
    for (const gr::tag_t& tag : d_tags) {
        if (same_offset->offset != tag.offset) {
            same_offset = kept;
        }
        const bool is_copy =
            std::any_of(same_offset, kept, [&tag](const gr::tag_t& other) {
                return pmt::eq(other.key, tag.key) && pmt::eq(other.value, tag.value) &&
                       pmt::eq(other.srcid, tag.srcid);
            });
        if (!is_copy) {
            *kept++ = tag;
        }
    }
    d_tags.erase(kept, d_tags.end());
}

std::vector<gr::tag_t>::const_iterator tag_list::first_at(std::uint64_t offset) const
{
    return std::partition_point(
        begin(), end(), [offset](const gr::tag_t& tag) { return tag.offset < offset; });
}

std::vector<gr::tag_t> tag_list::within(std::uint64_t first, std::uint64_t count) const
{
    return { first_at(first), first_at(first + count) };
}

bool tag_list::starts_burst(std::uint64_t first, std::uint64_t count) const
{
    return find(first, first + count, [](const gr::tag_t& tag) {
               return pmt::eq(tag.key, burst_tag::key());
           }) < first + count;
}

std::uint64_t
tag_list::find(std::uint64_t from, std::uint64_t to, predicate matches) const
{
    const auto last = first_at(to);
    const auto found = std::find_if(first_at(std::min(from, to)), last, matches);
    return found == last ? to : found->offset;
}

} // namespace gr::uwbstc
