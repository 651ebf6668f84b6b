// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/trained_code.h"

#include <Eigen/Core>

namespace gr::uwbstc
{

//! M-PPM-M'-PAM: a symbol is a vector of M positions with one pulse among them.
struct constellation {
    constellation(int position_count, int level_count, bool gray = false);
    //! From "levels" and any "labels".
    constellation(int position_count, const part_recipe& recipe);

    int size() const { return positions * levels; }

    // A point is numbered position * levels + level. The symbol is its label.
    int symbol_of(int point) const;
    int point_of(int symbol) const;
    int position(int point) const { return point / levels; }
    double amplitude(int point) const
    {
        return levels == 1 ? 1.0 : 2.0 * (point % levels) + 1 - levels;
    }
    double peak() const { return amplitude(levels - 1); }
    double mean_energy() const { return levels == 1 ? 1.0 : (levels * levels - 1) / 3.0; }

    int positions;
    int levels;
    bool is_gray;
};

//! The mean energy of the codewords that a generator matrix makes of random symbols.
double mean_codeword_energy(const Eigen::MatrixXd& generator,
                            const constellation& points);

//! Those of most linear codes: positions, levels, pilots, pilot_energy and labels.
std::vector<setting> linear_settings(int least_positions = 1);

//! A code whose codeword is a generator matrix times its stacked symbol vectors.
class linear_code : public trained_code
{
public:
    struct definition {
        part_recipe recipe;
        int antennas;
        constellation points;
        //! Rows are [antenna][symbol time][position], columns [symbol][position].
        Eigen::MatrixXd generator;
        int training_codewords = 0; //!< for a training of its own
    };

    explicit linear_code(const definition& code);

    const constellation& points() const { return d_points; }
    const Eigen::MatrixXd& generator() const { return d_generator; }

    void write(const int* symbols, double* codeword) const final;
    void label(int* points, std::size_t count) const final;
    code_distance distance() const override;

private:
    const constellation d_points;
    const Eigen::MatrixXd d_generator;
};

} // namespace gr::uwbstc
