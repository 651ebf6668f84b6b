// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/ports.h"
#include "blocks/tag_list.h"
#include "codes/codeword_encoder.h"

#include <gnuradio/uwbstc/encoder.h>

namespace gr::uwbstc
{
namespace
{

class encoder_impl final : public tag_mover<guarded<encoder>>
{
public:
    explicit encoder_impl(const code_base::pointer& code)
        : gr::sync_decimator("encoder",
                             ports<int>(),
                             ports<float>(code->antennas(), code->slots()),
                             code->symbols_per_codeword()),
          d_code(code),
          d_encoder(code),
          d_amplitudes(code->antennas() * code->slots())
    {
        reserve_output(*this);
    }

    int work(int codewords,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        return guard([&] {
            const int step = d_code->symbols_per_codeword();
            const int slots = d_code->slots();
            const auto* symbols = static_cast<const int*>(inputs[0]);
            d_code->check_symbols(symbols, codewords * step);
            const tag_list& tags = pass_all_tags(codewords * step);
            for (int k = 0; k < codewords; ++k) {
                if (tags.starts_burst(nitems_read(0) + k * step, step)) {
                    d_encoder.start_burst();
                }
                d_encoder.encode(symbols + k * step, d_amplitudes.data());
                for (int antenna = 0; antenna < d_code->antennas(); ++antenna) {
                    std::copy_n(&d_amplitudes[antenna * slots],
                                slots,
                                static_cast<float*>(outputs[antenna]) + k * slots);
                }
            }
            return codewords;
        });
    }

private:
    void restart() override { d_encoder.reset(); }

    const code_base::pointer d_code;
    codeword_encoder d_encoder;
    std::vector<float> d_amplitudes;
};

} // namespace

encoder::sptr encoder::make(const code::sptr& code)
{
    return gnuradio::make_block_sptr<encoder_impl>(code_base::of(code));
}

} // namespace gr::uwbstc
