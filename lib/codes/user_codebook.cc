// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/user_codebook.h"
#include "codes/differential_codes.h"
#include "codes/distance_search.h"
#include "codes/user_arrays.h"

#include <gnuradio/uwbstc/limits.h>

namespace gr::uwbstc
{

code_distance codebook_code::distance() const { return codebook_distance(*this); }

void codebook_code::write(const int* symbols, double* codeword) const
{
    Eigen::Map<Eigen::VectorXd>(codeword, d_codebook.rows()) = d_codebook.col(*symbols);
}

namespace
{

class differential_codebook final : public differential_code
{
public:
    using differential_code::differential_code;

    code_distance distance() const override { return codebook_distance(*this); }
};

differential_code::codeword_list
pulses_in(const Eigen::Map<const Eigen::MatrixXd>& codebook)
{
    differential_code::codeword_list codewords(codebook.cols());
    for (int index = 0; index < codebook.cols(); ++index) {
        for (int place = 0; place < codebook.rows(); ++place) {
            if (codebook(place, index) != 0) {
                codewords[index].push_back({ place, codebook(place, index) });
            }
        }
    }
    return codewords;
}

code::sptr build_from_codebook(const part_recipe& recipe)
{
    const auto codebook = checked_codewords(
        recipe, "codebook", { "index", "antenna", "symbol time", "position" });
    const std::vector<int> sizes = recipe.get<real_array>("codebook").shape;
    checked_count("the number of codewords in codebook", sizes[0], 2, limits::alphabet);
    if (const auto equal = find_equal_codewords(
            codebook.transpose() * generic_direction(codebook.rows()),
            codebook.cwiseAbs().maxCoeff(),
            [&](int index) { return codebook.col(index); })) {
        refuse("codewords {} and {} of codebook are equal, but all must differ",
               equal->first,
               equal->second);
    }
    const bool is_differential = recipe.get<bool>("differential");
    code_shape shape{ {}, sizes[1], sizes[2], sizes[3], sizes[0] };
    shape.mean_energy = codebook.squaredNorm() / sizes[0];
    shape.recipe = recipe;
    if (!is_differential) {
        return std::make_shared<codebook_code>(std::move(shape), codebook);
    }
    shape.recipe.arguments.resize(2); // its reference needs no pilots
    shape.training_codewords = 1;
    return std::make_shared<differential_codebook>(std::move(shape), pulses_in(codebook));
}

const family<code> codebook_family(
    { "from-codebook",
      "Own codebook",
      "Any code, from the list of its codewords. It is scaled to Eb = 1 for sending.",
      { required({ "codebook",
                   "Codebook",
                   "the codewords, as [index][antenna][symbol time][position]",
                   real_array() }),
        { "differential",
          "Differential",
          "whether a symbol is added to the last index, modulo the size; codeword 0 "
          "then opens a burst in place of pilots",
          false },
        pilots_setting(),
        pilot_energy_setting() } },
    build_from_codebook);

} // namespace

code::sptr code::from_codebook(real_array codebook,
                               bool differential,
                               int pilots,
                               double pilot_energy)
{
    return codebook_family(std::move(codebook), differential, pilots, pilot_energy);
}

} // namespace gr::uwbstc
