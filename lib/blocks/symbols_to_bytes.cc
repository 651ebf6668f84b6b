// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link_tags.h"
#include "blocks/regrouping_block.h"
#include "codes/code_base.h"
#include "codes/symbol_packer.h"

#include <gnuradio/uwbstc/symbols_to_bytes.h>

namespace gr::uwbstc
{
namespace
{

class symbols_to_bytes_impl final
    : public regrouping_block<symbols_to_bytes, int, std::uint8_t>
{
public:
    explicit symbols_to_bytes_impl(code_base::pointer code)
        : gr::block("symbols_to_bytes", ports<int>(), ports<std::uint8_t>()),
          d_code(std::move(code)),
          d_packer(d_code->alphabet()),
          d_bytes(d_packer.group_bytes())
    {
    }

private:
    bool has_group() const
    {
        return static_cast<int>(d_symbols.size()) == d_packer.group_symbols();
    }

    void take(const int* symbol) override
    {
        d_code->check_symbols(symbol, 1);
        if (has_group()) {
            unpack(false);
        }
        d_symbols.push_back(*symbol);
        // Only what follows can tell a tail from a group with a wrong symbol.
        if (has_group() && !d_packer.looks_like_tail(d_symbols.data())) {
            unpack(false);
        }
    }

    void take_tag(const gr::tag_t& tag) override
    {
        if (has_group()) {
            unpack(false);
        }
        if (pmt::eq(tag.key, padded_bytes_key())) {
            d_padding = padding_in(tag, d_packer.group_bytes());
            return;
        }
        gr::tag_t placed = tag;
        const int place = take_place(placed, place_of::byte, d_packer.group_bytes());
        emit_tag(placed, place);
    }

    void finish() override { unpack(true); }

    void unpack(bool is_last)
    {
        const int count = static_cast<int>(d_symbols.size());
        const int length =
            d_packer.unpack(d_symbols.data(), count, is_last, d_bytes.data());
        emit(d_bytes.data(), std::min(length, d_packer.group_bytes() - d_padding));
        clear();
    }

    void clear() override
    {
        d_symbols.clear();
        d_padding = 0;
    }

    const code_base::pointer d_code;
    const symbol_packer d_packer;
    std::vector<int> d_symbols;
    std::vector<std::uint8_t> d_bytes;
    int d_padding = 0; //!< bytes of the current group
};

} // namespace

symbols_to_bytes::sptr symbols_to_bytes::make(const code::sptr& code)
{
    return gnuradio::make_block_sptr<symbols_to_bytes_impl>(code_base::of(code));
}

} // namespace gr::uwbstc
