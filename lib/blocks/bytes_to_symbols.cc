// SPDX-License-Identifier: GPL-3.0-or-later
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
    explicit bytes_to_symbols_impl(int alphabet)
        : gr::block("bytes_to_symbols", ports<std::uint8_t>(), ports<int>()),
          d_packer(alphabet),
          d_symbols(d_packer.group_symbols())
    {
    }

    int group_bytes() const override { return d_packer.group_bytes(); }
    int group_symbols() const override { return d_packer.group_symbols(); }

private:
    void take(std::uint8_t byte) override
    {
        d_bytes.push_back(byte);
        if (static_cast<int>(d_bytes.size()) == group_bytes()) {
            finish();
        }
    }

    void finish() override
    {
        if (!d_bytes.empty()) {
            const int count = static_cast<int>(d_bytes.size());
            emit(d_symbols.data(),
                 d_packer.pack(d_bytes.data(), count, d_symbols.data()));
            clear();
        }
    }

    void clear() override { d_bytes.clear(); }

    const symbol_packer d_packer;
    std::vector<std::uint8_t> d_bytes;
    std::vector<int> d_symbols;
};

} // namespace

bytes_to_symbols::sptr bytes_to_symbols::make(const code::sptr& code)
{
    return gnuradio::make_block_sptr<bytes_to_symbols_impl>(
        code_base::of(code)->alphabet());
}

} // namespace gr::uwbstc
