// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link_tags.h"
#include "blocks/regrouping_block.h"
#include "codes/code_base.h"
#include "codes/preamble.h"
#include "codes/symbol_packer.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/burst_framer.h>
#include <gnuradio/uwbstc/burst_tag.h>

#include <numeric>

namespace gr::uwbstc
{
namespace
{

burst_tag empty_burst(const code_base& code, int burst, int preamble)
{
    burst_with_preamble(burst, preamble);
    const int step = code.symbols_per_codeword();
    return { (code.training_codewords() + preamble) * step, burst * step };
}

class burst_framer_impl final : public regrouping_block<burst_framer, int, int>
{
public:
    burst_framer_impl(code_base::pointer code, int burst, double max_wait, int preamble)
        : gr::block("burst_framer", ports<int>(), ports<int>()),
          regrouping_block(max_wait),
          d_code(std::move(code)),
          d_layout(empty_burst(*d_code, burst, preamble)),
          d_burst(d_layout.training + d_layout.data),
          d_group(symbol_packer(d_code->alphabet()).group_symbols())
    {
        const std::vector<int> known = preamble_symbols(*d_code, preamble);
        std::copy_backward(
            known.begin(), known.end(), d_burst.begin() + d_layout.training);
    }

    bool stop() override
    {
        report_stop(d_logger, items_waiting(*this, 0) + held() + queued());
        return true;
    }

private:
    int held() const override { return d_layout.valid; }

    void take(const int* symbol) override
    {
        d_code->check_symbols(symbol, 1);
        d_burst[d_layout.training + d_layout.valid++] = *symbol;
        if (d_layout.valid == d_layout.data) {
            send();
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
            send();
        }
    }

    //! A receiver without tags takes the padding for data. In whole groups, it at least
    //! leaves the later bytes intact.
    void flush() override
    {
        int padding = 0;
        do {
            padding += d_layout.data - d_layout.valid;
            send();
        } while (padding % d_group != 0 &&
                 padding % std::gcd(d_group, d_layout.data) == 0);
    }

    void send()
    {
        emit_tag(make_tag(burst_tag::key(), d_layout.to_pmt()));
        emit(d_burst.data(), d_burst.size());
        clear();
    }

    void clear() override
    {
        std::fill(d_burst.begin() + d_layout.training, d_burst.end(), 0);
        d_layout.valid = 0;
    }

    const code_base::pointer d_code;
    burst_tag d_layout; //!< of the burst being filled
    std::vector<int> d_burst;
    const int d_group; //!< symbols that bytes_to_symbols writes at a time
};

} // namespace

burst_framer::sptr
burst_framer::make(const code::sptr& code, int burst, double max_wait, int preamble)
{
    return gnuradio::make_block_sptr<burst_framer_impl>(
        code_base::of(code), burst, max_wait, preamble);
}

} // namespace gr::uwbstc
