// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/checks.h"

#include <pmt/pmt.h>

#include <limits>

// Reading the dictionaries of tags, which users' blocks may have written.
namespace gr::uwbstc
{

//! The entry of a tag's dictionary; refuses one that is missing or of the wrong type.
template <class IsValid>
pmt::pmt_t
tag_field(const char* tag, const pmt::pmt_t& dict, const char* key, IsValid is_valid)
{
    const bool is_dict = dict && pmt::is_dict(dict);
    if (!is_dict || !pmt::dict_has_key(dict, pmt::mp(key))) {
        refuse("a '{}' tag lacks '{}': it must be a dictionary with that key", tag, key);
    }
    pmt::pmt_t value = pmt::dict_ref(dict, pmt::mp(key), pmt::PMT_NIL);
    if (!is_valid(value)) {
        refuse("a '{}' tag has a '{}' of the wrong type or range: {:.80}",
               tag,
               key,
               pmt::write_string(value));
    }
    return value;
}

inline int tag_count(const char* tag, const pmt::pmt_t& dict, const char* key)
{
    const auto is_count = [](const pmt::pmt_t& value) {
        return pmt::is_integer(value) && pmt::to_long(value) >= 0 &&
               pmt::to_long(value) <= std::numeric_limits<int>::max() / 2;
    };
    return static_cast<int>(pmt::to_long(tag_field(tag, dict, key, is_count)));
}

inline pmt::pmt_t
dict_of(std::initializer_list<std::pair<const char*, pmt::pmt_t>> fields)
{
    pmt::pmt_t dict = pmt::make_dict();
    for (const auto& [key, value] : fields) {
        dict = pmt::dict_add(dict, pmt::mp(key), value);
    }
    return dict;
}

} // namespace gr::uwbstc
