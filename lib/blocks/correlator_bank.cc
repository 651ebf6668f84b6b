// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/guarded.h"
#include "blocks/ports.h"
#include "blocks/tag_list.h"
#include "detection/front_end.h"

#include <gnuradio/uwbstc/correlator_bank.h>

namespace gr::uwbstc
{
namespace
{

class correlator_bank_impl final : public tag_mover<restartable<correlator_bank>>
{
public:
    explicit correlator_bank_impl(const front_end& front)
        : gr::sync_decimator("correlator_bank",
                             ports<float>(front.antennas()),
                             ports<float>(1, front.size()),
                             front.timing().codeword_samples()),
          d_front(front)
    {
        reserve_output(*this);
    }

    int work(int codewords,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const int length = d_front.timing().codeword_samples();
        const tag_list& tags = pass_all_tags(codewords * length);
        auto* observations = static_cast<float*>(outputs[0]);
        for (int k = 0; k < codewords; ++k, ++d_codeword_in_burst) {
            if (tags.starts_burst(nitems_read(0) + k * length, length)) {
                restart();
            }
            for (int antenna = 0; antenna < d_front.antennas(); ++antenna) {
                d_front.observe(static_cast<const float*>(inputs[antenna]) + k * length,
                                antenna,
                                d_codeword_in_burst,
                                observations + k * d_front.size());
            }
        }
        return codewords;
    }

private:
    void restart() override { d_codeword_in_burst = 0; }

    const front_end d_front;
    std::uint64_t d_codeword_in_burst = 0;
};

} // namespace

correlator_bank::sptr correlator_bank::make(const code::sptr& code,
                                            const waveform::sptr& waveform,
                                            int antennas,
                                            double window,
                                            int fingers)
{
    return gnuradio::make_block_sptr<correlator_bank_impl>(
        front_end({ code, waveform }, antennas, window, fingers));
}

int correlator_bank::output_size(const code::sptr& code,
                                 const waveform::sptr& waveform,
                                 int antennas,
                                 double window,
                                 int fingers)
{
    return front_end({ code, waveform }, antennas, window, fingers).size();
}

} // namespace gr::uwbstc
