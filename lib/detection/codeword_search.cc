// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/codeword_search.h"

#include "detection/best_index.h"
#include "detection/soft_output.h"
#include "detection/sparse_codebook.h"
#include "detection/sphere_decoder.h"

namespace gr::uwbstc
{
namespace
{

class sphere_search final : public codeword_search
{
public:
    explicit sphere_search(const linear_code& code) : d_decoder(code) {}

    void
    set_gram(const Eigen::MatrixXd& gram, double noise_variance, int searches) override
    {
        d_decoder.set_channel(gram, noise_variance, searches);
    }
    void decide(const Eigen::VectorXd& matched, int* symbols) override
    {
        d_decoder.decide(matched, symbols);
    }
    void decide_softly(const Eigen::VectorXd& matched,
                       double noise_variance,
                       float* out) override
    {
        d_decoder.compute_llrs(matched, noise_variance, out);
    }
    std::uint64_t limit_hits() const override { return d_decoder.limit_hits(); }

private:
    sphere_decoder d_decoder;
};

class exhaustive_search final : public codeword_search
{
public:
    explicit exhaustive_search(const code_base& code)
        : d_codebook(code, code.gain(0)),
          d_is_differential(code.is_differential()),
          d_bits(soft_bits(code)),
          d_forms(code.alphabet()),
          d_scores(code.alphabet())
    {
    }

    void set_gram(const Eigen::MatrixXd& gram,
                  double /*noise_variance*/,
                  int /*searches*/) override
    {
        const int width = sparse_codebook::padded(static_cast<int>(gram.rows()));
        d_table.setZero(width, gram.cols()).topRows(gram.rows()) = gram.cast<float>();
        d_sums.resize(width, d_codebook.size());
        d_codebook.combine(d_table.data(), width, d_sums.data());
        d_codebook.quadratic_forms(d_sums.data(), width, d_forms.data());
    }

    void decide(const Eigen::VectorXd& matched, int* symbols) override
    {
        score(matched);
        *symbols = best_index(d_scores.data(), d_codebook.size());
    }

    void decide_softly(const Eigen::VectorXd& matched,
                       double noise_variance,
                       float* out) override
    {
        score(matched);
        const auto scale = static_cast<float>(0.5 / noise_variance);
        if (d_is_differential) {
            to_probabilities(d_scores.data(), d_codebook.size(), scale);
            std::copy(d_scores.begin(), d_scores.end(), out);
        } else {
            to_probabilities(d_scores.data(), 1 << d_bits, scale);
            write_llrs(d_scores.data(), d_bits, out);
        }
    }

private:
    void score(const Eigen::VectorXd& matched)
    {
        d_matched = matched.cast<float>();
        d_codebook.correlate(d_matched.data(), d_scores.data());
        d_scores = 2 * d_scores - d_forms;
    }

    const sparse_codebook d_codebook;
    const bool d_is_differential;
    const int d_bits;
    Eigen::MatrixXf d_table;
    Eigen::MatrixXf d_sums;
    Eigen::VectorXf d_forms; //!< s'G s
    Eigen::VectorXf d_matched;
    Eigen::VectorXf d_scores;
};

} // namespace

std::unique_ptr<codeword_search> codeword_search::make(const code_base& code)
{
    if (const auto* linear = dynamic_cast<const linear_code*>(&code)) {
        return std::make_unique<sphere_search>(*linear);
    }
    return std::make_unique<exhaustive_search>(code);
}

} // namespace gr::uwbstc
