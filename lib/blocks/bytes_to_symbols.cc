// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link_tags.h"
#include "blocks/regrouping_block.h"
#include "codes/code_base.h"
#include "codes/symbol_packer.h"

#include <gnuradio/uwbstc/bytes_to_symbols.h>

namespace gr::uwbstc
{
namespace
{

class bytes_to_symbols_impl final
    : public regrouping_block<bytes_to_symbols, std::uint8_t, int>
{
public:
    bytes_to_symbols_impl(int alphabet, double max_wait)
        : gr::block("bytes_to_symbols", ports<std::uint8_t>(), ports<int>()),
          regrouping_block(max_wait),
          d_packer(alphabet),
          d_symbols(d_packer.group_symbols())
    {
    }

    int group_bytes() const override { return d_packer.group_bytes(); }
    int group_symbols() const override { return d_packer.group_symbols(); }

    bool stop() override
    {
        report_stop(d_logger, items_waiting(*this, 0) + held(), "bytes");
        return true;
    }

private:
    int held() const override { return static_cast<int>(d_bytes.size()); }

    void take(const std::uint8_t* byte) override
    {
        d_bytes.push_back(*byte);
        if (held() == group_bytes()) {
            finish();
        }
    }

    void take_tag(const gr::tag_t& tag) override
    {
        gr::tag_t placed = tag;
        stow_place(placed, place_of::byte, held());
        emit_tag(placed);
    }

    void flush() override
    {
        emit_tag(make_tag(padded_bytes_key(), pmt::from_long(group_bytes() - held())));
        d_bytes.resize(group_bytes());
        finish();
    }

    void finish() override
    {
        if (!d_bytes.empty()) {
            emit(d_symbols.data(),
                 d_packer.pack(d_bytes.data(), held(), d_symbols.data()));
            clear();
        }
    }

    void clear() override { d_bytes.clear(); }

    const symbol_packer d_packer;
    std::vector<std::uint8_t> d_bytes;
    std::vector<int> d_symbols;
};

} // namespace

bytes_to_symbols::sptr bytes_to_symbols::make(const code::sptr& code, double max_wait)
{
    return gnuradio::make_block_sptr<bytes_to_symbols_impl>(
        code_base::of(code)->alphabet(), max_wait);
}

} // namespace gr::uwbstc
