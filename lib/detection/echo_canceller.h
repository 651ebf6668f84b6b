// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/codeword_encoder.h"
#include "detection/codeword_search.h"
#include "estimation/channel_learner.h"

namespace gr::uwbstc
{

/*!
 * Decides a burst's codewords for given responses, by iterative interference
 * cancellation.
 *
 * It keeps the residual r of the samples after all pulses so far. A codeword with the
 * amplitudes s and the channel matrix H sees z = H'(r + H s), which is free of its
 * neighbours' echoes if those are right, and is replaced by the most likely one for z.
 * That lowers |r|^2, and is repeated for the neighbours of any that changed.
 */
class echo_canceller
{
public:
    //! \param line must outlive this
    echo_canceller(const timeline& line, int preamble);

    int known_codewords() const { return d_known; }
    //! As [codeword][antenna][slot], with zeros for those that have not been decided.
    const float* amplitudes() const { return d_amplitudes.data(); }
    //! By receive antenna.
    const std::vector<Eigen::VectorXf>& residuals() const { return d_residuals; }
    std::uint64_t limit_hits() const { return d_search->limit_hits(); }

    //! Begins a burst of so many codewords of every kind.
    void restart(int codewords);

    //! \param fitted the first codewords, to whose amplitudes the belief was fitted
    void set_channel(const std::vector<Eigen::VectorXf>& heard,
                     const channel_belief& belief,
                     int fitted);

    //! Decides the codewords before `end`. False if they all stay as they were.
    bool decide(int end);

    // Of the preamble and the data, once all are decided.
    void write_symbols(int* symbols) const;
    void write_llrs(float* llrs);

private:
    //! The part of a response that a pulse in one slot and frame gives.
    struct footprint {
        int start; //!< after the codeword's
        int reach;
        int slot;
        int column; //!< of the first transmit antenna
    };

    //! z is taken to be gain * H'H s, in noise of the covariance variance * H'H.
    struct soft_model {
        double gain;
        double variance;
    };

    //! Sets d_footprints.
    void visit(int codeword);
    void add_pulses(int codeword, const float* amplitudes, float gain);
    //! For the visited codeword.
    void set_gram();
    float overlap(int earlier, int later, int lag, int count);
    //! Sets d_matched to H'r, without the noise that the codeword put into H.
    void match_residual(int codeword);
    //! Sets d_matched to z.
    void match(int codeword);
    bool decide_codeword(int codeword);
    soft_model measure_soft_model();

    const timeline& d_line;
    const code_base& d_code;
    const int d_known;
    const int d_size;    //!< the amplitudes of a codeword
    const int d_columns; //!< of the responses, for each transmit antenna
    const int d_length;  //!< of those
    const bool d_hops;   //!< whether the footprints differ from codeword to codeword
    const std::unique_ptr<codeword_search> d_search;
    codeword_encoder d_encoder;
    const std::vector<int> d_preamble;

    int d_codewords = 0;
    int d_decided = 0;
    std::vector<float> d_amplitudes;
    std::vector<int> d_symbols; //!< after the training; indices for a differential code
    std::vector<bool> d_is_stale;
    std::vector<Eigen::VectorXf> d_residuals;

    channel_belief d_belief;
    std::vector<float> d_fitted; //!< the amplitudes that it comes from
    Eigen::MatrixXf d_overlaps;  //!< by lag and pair of columns; NaN until it is needed

    std::vector<timeline::place> d_places;
    std::vector<footprint> d_footprints;
    int d_left = 0; //!< the values from that codeword on, as far as its echoes reach
    bool d_has_gram = false;
    Eigen::MatrixXd d_gram;
    Eigen::VectorXd d_matched;
    std::vector<const float*> d_starts;
    std::vector<float> d_products;
    std::vector<int> d_choice;
    std::vector<float> d_change;
};

} // namespace gr::uwbstc
