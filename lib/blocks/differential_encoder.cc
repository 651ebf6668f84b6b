// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/ports.h"
#include "blocks/sender_tag.h"
#include "blocks/tag_list.h"
#include "codes/codeword_encoder.h"
#include "support/checks.h"

#include <gnuradio/uwbstc/differential_encoder.h>

namespace gr::uwbstc
{
namespace
{

class differential_encoder_impl final : public tag_mover<guarded<differential_encoder>>
{
public:
    explicit differential_encoder_impl(code_base::pointer code)
        : gr::sync_block("differential_encoder", ports<int>(), ports<int>()),
          d_code(std::move(code)),
          d_accumulator(d_code->alphabet()),
          d_sender(sender_tag(differencing_settings(*d_code)))
    {
        if (!d_code->is_differential()) {
            refuse("the code is {}, but differential_encoder is only for unitary and "
                   "differential-ppm: connect the symbols straight to the encoder",
                   d_code->name());
        }
    }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        return guard([&] {
            const auto* symbols = static_cast<const int*>(inputs[0]);
            auto* indices = static_cast<int*>(outputs[0]);
            d_code->check_symbols(symbols, count);
            const tag_list& tags = read_tags(count);
            for (const gr::tag_t& tag : tags) {
                if (!is_sender(tag)) {
                    pass_tag(tag);
                }
            }
            const std::uint64_t first = nitems_read(0);
            for (int i = 0; i < count; ++i) {
                const bool starts_burst = tags.starts_burst(first + i);
                if (starts_burst || first + i == 0) {
                    put_tag(d_sender, i);
                }
                indices[i] = starts_burst ? d_accumulator.restart()
                                          : d_accumulator.next(symbols[i]);
            }
            return count;
        });
    }

private:
    void restart() override { d_accumulator.restart(); }

    const code_base::pointer d_code;
    index_accumulator d_accumulator;
    const gr::tag_t d_sender;
};

} // namespace

differential_encoder::sptr differential_encoder::make(const code::sptr& code)
{
    return gnuradio::make_block_sptr<differential_encoder_impl>(code_base::of(code));
}

} // namespace gr::uwbstc
