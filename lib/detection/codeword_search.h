// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/code_base.h"

#include <Eigen/Core>

#include <cstdint>
#include <memory>

namespace gr::uwbstc
{

//! Finds the codeword whose amplitudes s, as [antenna][slot], maximise 2 s'z - s'G s.
class codeword_search
{
public:
    //! A sphere decoder for a linear code; otherwise it tries every codeword.
    static std::unique_ptr<codeword_search> make(const code_base& code);

    codeword_search() = default;
    codeword_search(const codeword_search&) = delete;
    codeword_search& operator=(const codeword_search&) = delete;
    virtual ~codeword_search() = default;

    //! The last two affect only the speed, as in sphere_decoder::set_channel().
    virtual void
    set_gram(const Eigen::MatrixXd& gram, double noise_variance, int searches) = 0;

    //! Writes its symbols, or for a differential code its index.
    virtual void decide(const Eigen::VectorXd& matched, int* symbols) = 0;

    //! Writes the LLRs of its symbols, or for a differential code the probability of each
    //! index.
    virtual void
    decide_softly(const Eigen::VectorXd& matched, double noise_variance, float* out) = 0;

    virtual std::uint64_t limit_hits() const { return 0; }
};

} // namespace gr::uwbstc
