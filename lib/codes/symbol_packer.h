// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::uwbstc
{

/*!
 * Converts groups of bytes to digits in the base of an alphabet, most significant first.
 *
 * A stream ends with a tail of under one group. Up to an alphabet of 256, the tail is
 * just the leading symbols of a group, and their number tells its length. Larger symbols
 * hold more than a byte each, so there the tail is a whole group with a leading flag bit
 * set and its length in the last byte. Either way, a receiver that takes a tail and the
 * zeros after it for a group gets the tail's bytes first.
 */
class symbol_packer
{
public:
    explicit symbol_packer(int alphabet);

    int group_bytes() const { return d_group_bytes; }
    int group_symbols() const { return d_group_symbols; }

    //! Packs a group, or a tail of fewer bytes. Returns the number of symbols written.
    int pack(const std::uint8_t* bytes, int count, int* symbols) const;

    /*!
     * Unpacks a group, or the symbols that end the stream.
     *
     * \param is_last whether the stream ends here; elsewhere a flag is a symbol error
     * \return the number of bytes written
     */
    int unpack(const int* symbols, int count, bool is_last, std::uint8_t* bytes) const;

    //! Whether a whole group would unpack differently at the end of the stream.
    bool looks_like_tail(const int* symbols) const;

private:
    int symbols_for(int bytes) const;
    int tail_symbols(int bytes) const;

    int d_alphabet;
    bool d_flags_tail;
    int d_group_bytes = 0;
    int d_group_symbols = 0;
};

} // namespace gr::uwbstc
