// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uwbstc/part.h>

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

namespace gr::uwbstc
{

// Without "= {}", GCC warns wherever a brace list leaves the member out.
// NOLINTBEGIN(readability-redundant-member-init)

/*!
 * \brief How well a code keeps its codewords apart.
 *
 * A coding gain is the least \f$\sqrt{\det D^T D}\f$ over all differences D of two
 * codewords, at the scale of encode(). It is empty if the code is too large to search.
 * The diversity is then the order that the code's paper proves, or else 0.
 */
struct code_distance {
    //! Transmit diversity order.
    int diversity = 0;
    //! As in the code's paper: coding_gain_by_time for real_golden(), real_cda(),
    //! golden() and the relay codes, and coding_gain_by_antenna for all others.
    std::optional<double> coding_gain;
    //! With a column of D for each antenna, which sets the error rate in flat fading. A
    //! relay's period counts as two antennas: the half that it forwards, and the other.
    std::optional<double> coding_gain_by_antenna = {};
    //! With a column of D for each symbol time; those of golden() are complex.
    std::optional<double> coding_gain_by_time = {};

    //! \cond
    // A structured binding has always named just the first two.
    template <std::size_t index>
    auto get() const
    {
        return std::get<index>(std::tie(diversity, coding_gain));
    }
    //! \endcond
};
// NOLINTEND(readability-redundant-member-init)

/*!
 * \brief A space-time code: the map from symbols to pulse amplitudes.
 *
 * A code is immutable, so give the same one to the transmitter and the receiver. It also
 * defines the reference or training that opens each burst. The factories throw
 * std::invalid_argument for a setting that is not allowed. For a code of your own, see
 * from_basis(), from_codebook() and custom_code.
 *
 * Symbols of M-PPM-M'-PAM are numbered `position * levels + level`, with levels ascending
 * over -(M'-1), ..., -1, 1, ..., M'-1. With one level the amplitude is +1. With `labels`
 * "gray", the level's number is in the reflected Gray code, and a positive pulse counts
 * its position from the last. Neighbouring levels then differ in one bit, and for M' = 2
 * and M a power of two, opposite pulses differ in all.
 *
 * In the factories' equations, a codeword C has a row for each antenna and a column for
 * each symbol time, and each entry is a vector of M amplitudes, one for each position.
 * \f$e_m\f$ is a unit pulse at position m mod M. Symbol i of a codeword is the vector
 * \f$a_i\f$: its level times the \f$e_m\f$ of its position. That is the scale of
 * encode(); the encoder block scales it to an energy of 1 per bit.
 */
class UWBSTC_API code
{
public:
    using sptr = std::shared_ptr<code>;

    /*!
     * \brief The unitary differential code: two antennas, 2 M theta codewords.
     *
     * For n from 1 to theta and m from 0 to M - 1, the codewords with the indices
     * \f$c = 2M(n - 1) + 2m\f$ and c + 1 are
     * \f[
     *   C_c = \begin{pmatrix} p_m & 0 \\ 0 & p_m \end{pmatrix}, \quad
     *   C_{c+1} = \begin{pmatrix} 0 & p_m \\ p_{m+1} & 0 \end{pmatrix}, \quad
     *   p_m = \frac{1}{\sqrt n} \sum_{i=0}^{n-1} e_{m+i}.
     * \f]
     * A symbol is added to the last index, modulo 2 M theta. Shape: `[2][2][M]`.
     *
     * \param positions PPM positions M, at least 2
     * \param theta most pulses in a symbol time, from 1 to M - 1
     */
    static sptr unitary(int positions = 4, int theta = 1);

    /*!
     * \brief Differential PPM from one antenna: the baseline of unitary().
     *
     * \f$C_c = e_c\f$, and a symbol is added to the last index, modulo M.
     * Shape: `[1][1][M]`.
     */
    static sptr differential_ppm(int positions = 4);

    /*!
     * \brief The real Golden-like code: four symbols over two antennas and two times.
     *
     * \f[
     *   C = \begin{pmatrix}
     *     u\,(a_0 + \phi a_1) & u\,(a_2 + \phi a_3) \\
     *     \bar u\,\Omega\,(a_2 + \bar\phi a_3) & \bar u\,(a_0 + \bar\phi a_1)
     *   \end{pmatrix}
     * \f]
     * where \f$\phi = (1 + \sqrt 5) / 2\f$, \f$\bar\phi = 1 - \phi\f$,
     * \f$u = (1 + \phi^2)^{-1/2}\f$ and \f$\bar u = (1 + \bar\phi^2)^{-1/2}\f$.
     * \f$\Omega e_m = e_{m+1}\f$ is a cyclic shift, but for M = 2 a quarter turn:
     * \f$\Omega e_1 = -e_0\f$. Shape: `[2][2][M]`.
     *
     * \param positions PPM positions M, at least 2
     * \param levels PAM levels M': 1, 2, 4 or 8
     * \param pilots training pulses per antenna at the start of a burst; 0 for none
     * \param pilot_energy energy of a training symbol time over that of a data one
     * \param labels how the symbols are numbered: "binary" or "gray"
     */
    static sptr real_golden(int positions = 2,
                            int levels = 2,
                            int pilots = 8,
                            double pilot_energy = 1.0,
                            const std::string& labels = "binary");

    /*!
     * \brief The baseline from a real cyclic division algebra.
     *
     * It is real_golden() with \f$\Omega = 2I\f$, scaled to the same mean energy.
     */
    static sptr real_cda(int positions = 2,
                         int levels = 2,
                         int pilots = 8,
                         double pilot_energy = 1.0,
                         const std::string& labels = "binary");

    /*!
     * \brief The complex Golden code on four real symbols: a baseline for simulations.
     *
     * \f[
     *   G = \begin{pmatrix}
     *     \alpha\,(a_0 + \phi a_1) & \alpha\,(a_2 + \phi a_3) \\
     *     j \bar\alpha\,(a_2 + \bar\phi a_3) & \bar\alpha\,(a_0 + \bar\phi a_1)
     *   \end{pmatrix}, \quad
     *   \alpha = \frac{1 + j \bar\phi}{\sqrt 5}, \quad
     *   \bar\alpha = \frac{1 + j \phi}{\sqrt 5}.
     * \f]
     * Symbol times 0 and 1 are the real part of G, and 2 and 3 its imaginary part.
     * Shape: `[2][4][M]`. The rest is as for real_golden().
     */
    static sptr golden(int positions = 2,
                       int levels = 2,
                       int pilots = 8,
                       double pilot_energy = 1.0,
                       const std::string& labels = "binary");

    /*!
     * \brief Plain PPM-PAM from one antenna.
     *
     * \f$C = a_0\f$. Shape: `[1][1][M]`. The parameters are as for real_golden(), but
     * with two levels or more, one position will do.
     */
    static sptr uncoded(int positions = 2,
                        int levels = 2,
                        int pilots = 8,
                        double pilot_energy = 1.0,
                        const std::string& labels = "binary");

    //! \brief BPSK: uncoded() with one position and two levels.
    static sptr bpsk(int pilots = 8, double pilot_energy = 1.0);

    /*!
     * \brief The analog Alamouti code: two symbols over two antennas and two times.
     *
     * \f$C = \begin{pmatrix} a_0 & -a_1 \\ a_1 & a_0 \end{pmatrix}\f$.
     * Shape: `[2][2][M]`. The parameters are as for uncoded().
     */
    static sptr alamouti(int positions = 2,
                         int levels = 2,
                         int pilots = 8,
                         double pilot_energy = 1.0,
                         const std::string& labels = "binary");

    /*!
     * \brief Spatial multiplexing: each antenna sends a symbol of its own.
     *
     * \f$C_i = a_i\f$. Shape: `[antennas][1][M]`. The rest is as for uncoded().
     */
    static sptr spatial_multiplexing(int positions = 2,
                                     int levels = 2,
                                     int antennas = 2,
                                     int pilots = 8,
                                     double pilot_energy = 1.0,
                                     const std::string& labels = "binary");

    /*!
     * \brief Transmitted reference: a reference pulse, then one whose sign is the bit.
     *
     * \f$C = (1, \pm 1)\f$, and Eb includes the reference. The receiver correlates the
     * two windows. Shape: `[1][2][1]`.
     */
    static sptr transmitted_reference();

    /*!
     * \brief PPM for an energy detector, which picks the window with the most energy.
     *
     * \f$C_c = e_c\f$. Shape: `[1][1][M]`.
     */
    static sptr energy_detection(int positions = 2);

    /*!
     * \brief The distributed code for amplify-and-forward relays, with 2-PPM.
     *
     * The codeword is what the source sends in 4 K symbol times. Relay k listens in times
     * 4k and 4k + 1, and speaks in the next two. In those four, the source sends
     * \f[
     *   u\,(b_0 + \phi b_1), \quad u\,(b_2 + \phi b_3), \quad
     *   \bar u\,\Omega\,(b_2 + \bar\phi b_3), \quad \bar u\,(b_0 + \bar\phi b_1),
     *   \qquad b_i = \sum_{j=0}^{K-1} B_{kj}\, a_{iK+j},
     * \f]
     * with the constants of real_golden(), but \f$\Omega e_0 = -e_1\f$ and
     * \f$\Omega e_1 = e_0\f$. B is orthogonal: its rows are the conjugates of a basis
     * of a real cyclic field of degree K. The encoder block, not encode(), multiplies
     * the first two by \f$\sqrt{\beta_1}\f$ and the others by \f$\sqrt{\beta_2}\f$.
     * Shape: `[1][4K][2]`.
     *
     * \param relays relays K, from 1 to 8
     * \param levels PAM levels M': 1, 2, 4 or 8
     * \param beta1 power of the source while a relay listens, between 0 and 2
     * \param beta2 power of the source and of the relay while both speak;
     *        beta1 + 2 beta2 must be 2
     * \param pilots training pulses on each hop at the start of a burst; with 0, relays
     *        and destination need the true channels
     * \param pilot_energy,labels as for real_golden()
     */
    static sptr relay(int relays = 1,
                      int levels = 1,
                      double beta1 = 2.0 / 3,
                      double beta2 = 2.0 / 3,
                      int pilots = 0,
                      double pilot_energy = 1.0,
                      const std::string& labels = "binary");

    /*!
     * \brief The baseline of relay() from a real cyclic division algebra, for odd K.
     *
     * It is relay() with \f$\Omega = 2I\f$, scaled to the same mean energy.
     */
    static sptr relay_cda(int relays = 1,
                          int levels = 1,
                          double beta1 = 2.0 / 3,
                          double beta2 = 2.0 / 3,
                          int pilots = 0,
                          double pilot_energy = 1.0,
                          const std::string& labels = "binary");

    /*!
     * \brief Space-time orthogonal PPM (STOMP), which gives each antenna its own slots.
     *
     * For symbol l, antenna i of \f$N_t\f$ sends \f$C_i = e_{l N_t + i}\f$.
     * Shape: `[antennas][1][alphabet * antennas]`.
     *
     * \param alphabet symbols L, at least 2
     * \param antennas transmit antennas, from 1 to 8
     * \param pilots training codewords at the start of a burst; 0 for none
     * \param pilot_energy energy of training in a symbol time over that of data
     * \param overlay trains as the paper does: in every codeword, with an orthogonal
     *        pulse in the data's slots. It needs flat fading, and `pilots` must be 1.
     */
    static sptr stomp(int alphabet = 2,
                      int antennas = 2,
                      int pilots = 1,
                      double pilot_energy = 1.0,
                      bool overlay = false);

    /*!
     * \brief Your own code, linear in PPM-PAM symbols.
     *
     * \f$C = \sum_i \sum_m a_i[m]\, B_{im}\f$. It is received as real_golden() is.
     *
     * \param basis B, as `[symbol][position][antenna][symbol time][position]`, at any
     *        scale. `basis[i][m]` is the codeword when symbol i is a unit pulse at
     *        position m and the others are zero.
     * \param levels,pilots,pilot_energy,labels as for real_golden()
     */
    static sptr from_basis(real_array basis,
                           int levels = 1,
                           int pilots = 8,
                           double pilot_energy = 1.0,
                           const std::string& labels = "binary");

    /*!
     * \brief Any code of your own, from the list of its codewords.
     * \param codebook as `[index][antenna][symbol time][position]`, at any scale
     * \param differential if true, a symbol is added to the last index, modulo the size,
     *        and the receivers are those of unitary(). If false, a symbol is the index,
     *        and a Rake tries every codeword; unitary ones also without a channel.
     * \param pilots,pilot_energy as for real_golden(); unused if differential
     */
    static sptr from_codebook(real_array codebook,
                              bool differential = false,
                              int pilots = 8,
                              double pilot_energy = 1.0);

    //! The factories above, with their settings.
    static std::vector<part_family> families();
    //! The code of one of families(). Settings that are left out get their defaults.
    static std::shared_ptr<code> from_recipe(part_recipe recipe);

    code() = default;
    code(const code&) = delete;
    code& operator=(const code&) = delete;
    virtual ~code() = default;

    //! The name on the command line, such as "real-golden".
    virtual std::string name() const = 0;
    //! The factory call that makes this code, such as "unitary(positions=4, theta=1)".
    virtual std::string description() const = 0;
    //! The same call with its exact arguments, for from_recipe().
    virtual const part_recipe& recipe() const { return table().recipe(); }
    //! Identifies the codewords of a user's code, whatever its pilots; else empty.
    std::string digest() const;

    virtual int antennas() const = 0;     //!< transmit antennas
    virtual int symbol_times() const = 0; //!< symbol times in a codeword
    virtual int positions() const = 0;    //!< slots in a symbol time
    virtual int alphabet() const = 0;     //!< a symbol is from 0 to alphabet() - 1
    //! Symbols that encode() takes.
    virtual int symbols_per_codeword() const = 0;
    virtual int relays() const = 0; //!< 0 unless it is a relay code
    //! Whether symbols pass differential_encoder before encoder.
    virtual bool is_differential() const = 0;
    //! If not, its receiver keeps a window of samples, whatever `fingers` is.
    virtual bool has_rake() const { return !is_differential(); }
    //! Reference or training codewords at the start of each burst.
    virtual int training_codewords() const = 0;
    //! Amplitudes per antenna and codeword: symbol_times() * positions(), then those of
    //! any overlaid training pulses.
    virtual int slots() const = 0;
    //! Information rate, without reference and training.
    virtual double bits_per_symbol_time() const = 0;

    /*!
     * \brief One codeword at its paper's scale, as `[antenna][symbol time][position]`.
     * \param symbols symbols_per_codeword() symbols; for a differential code, the index
     *        of the codeword
     */
    virtual std::vector<double> encode(const std::vector<int>& symbols) const = 0;

    //! Diversity and coding gains, by a search that can take a few seconds.
    virtual code_distance distance() const = 0;

protected:
    //! For a class that a user has derived: the same code from a basis or a codebook.
    const code& table() const;

private:
    friend class code_base;
    mutable std::mutex d_table_mutex;
    mutable sptr d_table;
};

} // namespace gr::uwbstc

//! \cond
template <>
struct std::tuple_size<gr::uwbstc::code_distance>
    : std::integral_constant<std::size_t, 2> {
};
template <std::size_t index>
struct std::tuple_element<index, gr::uwbstc::code_distance>
    : std::tuple_element<index, std::tuple<int, std::optional<double>>> {
};
//! \endcond
