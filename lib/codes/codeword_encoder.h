// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/code_base.h"

#include <vector>

namespace gr::uwbstc
{

//! The running sum of differential encoding.
class index_accumulator
{
public:
    explicit index_accumulator(int alphabet) : d_alphabet(alphabet) {}

    //! Returns the index of the reference codeword.
    int restart() { return d_index = 0; }

    int next(int symbol)
    {
        d_index += symbol;
        return d_index -= d_index >= d_alphabet ? d_alphabet : 0;
    }

private:
    int d_alphabet;
    int d_index = 0;
};

//! Turns symbols into the amplitudes that are sent, and fills in the training.
class codeword_encoder
{
public:
    explicit codeword_encoder(code_base::pointer code);

    //! The next codewords are the code's training, whatever their symbols.
    void start_burst() { d_training_sent = 0; }

    //! Forgets any burst: the next codeword is data.
    void reset() { d_training_sent = d_code->training_codewords(); }

    //! Writes one codeword as [antenna][slot]. The symbols must be in the alphabet.
    void encode(const int* symbols, float* amplitudes);

private:
    code_base::pointer d_code;
    std::vector<double> d_gains; //!< by data slot
    std::vector<double> d_codeword;
    int d_training_sent;
};

//! Both encoders for whole bursts.
class burst_encoder
{
public:
    explicit burst_encoder(const code_base::pointer& code)
        : d_code(*code), d_encoder(code)
    {
    }

    //! Writes codewords as [codeword][antenna][slot].
    //! \param symbols those after the training, which comes first if the burst `is_framed`
    void encode(const int* symbols, int codewords, bool is_framed, float* amplitudes);

private:
    const code_base& d_code;
    codeword_encoder d_encoder;
};

} // namespace gr::uwbstc
