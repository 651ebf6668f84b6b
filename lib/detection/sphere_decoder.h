// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/linear_code.h"

#include <gnuradio/uwbstc/limits.h>

#include <Eigen/Cholesky>
#include <Eigen/Core>

#include <cstdint>
#include <utility>
#include <vector>

namespace gr::uwbstc
{

/*!
 * A sphere decoder, for exact maximum-likelihood decoding of a linear code. It finds the
 * symbols x whose sent amplitudes s = G x minimise |y - H s|^2, given H'H and H'y.
 *
 * A level of the tree is a whole symbol, so a node has one child per constellation point
 * and vectors with two pulses never arise. Children are tried from the nearest on
 * (Schnorr and Euchner), and symbols from the most reliable on.
 *
 * H'H may be singular. So the metric gets terms that add up to the same constant for
 * every valid x, and hence change no decision: r |x|^2 in the quadratic form, which makes
 * it positive definite, and r (peak^2 - a^2) >= 0 on each branch with amplitude a.
 */
class sphere_decoder
{
public:
    explicit sphere_decoder(const linear_code& code,
                            int node_limit = limits::search_nodes);

    /*!
     * \param gram H'H, over the code's [antenna][slot]
     * \param noise_variance a hint that affects only the speed; 0 if unknown
     * \param searches another: how many this channel will serve
     */
    void set_channel(const Eigen::MatrixXd& gram, double noise_variance, int searches);

    //! \param matched H'y
    void decide(const Eigen::VectorXd& matched, int* symbols);

    /*!
     * Writes the soft_bits() LLRs of each symbol. Each compares the nearest codeword in
     * which the bit is 1 with the nearest in which it is 0 ("max-log").
     */
    void compute_llrs(const Eigen::VectorXd& matched, double noise_variance, float* llrs);

    //! Searches that stopped at the node limit.
    std::uint64_t limit_hits() const { return d_limit_hits; }

private:
    void order_symbols();
    void start(const Eigen::VectorXd& matched);

    //! Sets the d_costs of a node's children, and returns the cost that they share.
    double price_children(int level);

    //! Sets the residual below a child.
    void descend(int level, int child);

    //! Looks for the nearest codeword among those with the first `children` symbols.
    void visit(int level, double distance, int children);

    //! Looks for codewords that lower d_rivals.
    //! \param reach the highest d_rivals of the bits in which the path has left the best
    void visit_rivals(int level, double distance, double reach);

    //! The highest d_rivals of the bits of a level that are set in `mask`.
    double rival_reach(int level, int mask) const;

    const constellation d_points;
    const int d_symbols;
    const int d_node_limit;
    Eigen::MatrixXd d_generator;      //!< with the gains of the amplitudes sent
    std::vector<double> d_amplitudes; //!< by PAM level
    std::vector<int> d_labels;        //!< the symbol of each point
    std::vector<std::pair<int, double>> d_pulses; //!< by symbol: position and amplitude

    // Fixed for a channel. Levels are searched from the last to the first.
    bool d_is_blind = true;
    std::vector<int> d_order; //!< the symbol of each level
    Eigen::MatrixXd d_form;
    Eigen::MatrixXd d_scratch;
    Eigen::LLT<Eigen::MatrixXd> d_cholesky;
    Eigen::MatrixXd d_triangle;  //!< R, with R'R the ordered quadratic form
    Eigen::MatrixXd d_to_target; //!< takes H'y to z, where the metric is |z - R x|^2
    Eigen::MatrixXd d_target_bias;
    Eigen::MatrixXd d_own_costs; //!< (point, level): the part that z does not affect

    // Of the current search.
    Eigen::MatrixXd d_residuals; //!< z - R x over the levels above, one column per level
    Eigen::MatrixXd d_costs;     //!< (symbol, level)
    std::vector<int> d_path;
    std::vector<int> d_best_path;
    //! (bit, level): the least distance so far at which that bit differs from the best.
    Eigen::MatrixXd d_rivals;
    double d_best_distance = 0;
    int d_nodes_left = 0;
    std::uint64_t d_limit_hits = 0;
};

} // namespace gr::uwbstc
