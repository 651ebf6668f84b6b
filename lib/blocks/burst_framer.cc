// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/regrouping_block.h"
#include "codes/code_base.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/burst_framer.h>
#include <gnuradio/uwbstc/burst_tag.h>
#include <gnuradio/uwbstc/limits.h>

namespace gr::uwbstc
{
namespace
{

class burst_framer_impl final : public regrouping_block<burst_framer, int, int>
{
public:
    burst_framer_impl(code_base::pointer code, int burst)
        : gr::block("burst_framer", ports<int>(), ports<int>()),
          d_code(std::move(code)),
          d_layout{ d_code->training_codewords() * d_code->symbols_per_codeword(),
                    checked_count("burst", burst, 1, limits::burst) *
                        d_code->symbols_per_codeword() },
          d_burst(d_layout.training + d_layout.data)
    {
    }

private:
    void take(int symbol) override
    {
        d_code->check_symbols(&symbol, 1);
        d_burst[d_layout.training + d_layout.valid++] = symbol;
        if (d_layout.valid == d_layout.data) {
            finish();
        }
    }

    void take_tag(const gr::tag_t& tag) override
    {
        if (pmt::eq(tag.key, burst_tag::key())) {
            refuse("input symbol {} has a 'burst' tag, but only the framer may write one",
                   tag.offset);
        }
        emit_tag(tag, d_layout.training + d_layout.valid);
    }

    void finish() override
    {
        if (d_layout.valid > 0) {
            gr::tag_t tag;
            tag.key = burst_tag::key();
            tag.value = d_layout.to_pmt();
            emit_tag(tag);
            emit(d_burst.data(), d_burst.size());
            clear();
        }
    }

    void clear() override
    {
        std::fill(d_burst.begin(), d_burst.end(), 0);
        d_layout.valid = 0;
    }

    const code_base::pointer d_code;
    burst_tag d_layout; //!< of the burst being filled
    std::vector<int> d_burst;
};

} // namespace

burst_framer::sptr burst_framer::make(const code::sptr& code, int burst)
{
    return gnuradio::make_block_sptr<burst_framer_impl>(code_base::of(code), burst);
}

} // namespace gr::uwbstc
