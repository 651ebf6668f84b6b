// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

#include <vector>

namespace gr::uwbstc
{

/*!
 * Takes the noise out of a least-squares response, where that is mostly noise.
 *
 * A response is the pulse through rays whose power p changes slowly with their delay.
 * With an error of variance e on each value, the best linear estimate is Wiener's filter
 * p S / (p S + e), for the pulse's spectrum S. The matched filter's output shows p near
 * each delay, and a bank holds the filter for each p / e.
 */
class response_denoiser
{
public:
    //! \param shape of one ray, with unit energy
    explicit response_denoiser(const std::vector<float>& shape);

    //! \param errors the variance of each value
    //! \return the sum of the covariances between each value and its own former error
    double apply(Eigen::Ref<Eigen::VectorXf> response,
                 const Eigen::ArrayXf& errors) const;

private:
    //! Of the matched filter's output over that of the error, for each block of values.
    struct local_power {
        Eigen::ArrayXf mean; //!< with the blocks around it
        Eigen::ArrayXf own;  //!< the block's own part of that
    };

    local_power measure(const Eigen::ArrayXf& padded, const Eigen::ArrayXf& errors) const;

    std::vector<float> d_shape;
    int d_half;             //!< taps on either side of a filter's middle
    int d_padding;          //!< zeros on either side of a response
    int d_centre;           //!< of the pulse's energy
    int d_reach;            //!< blocks on either side over which the power is averaged
    Eigen::MatrixXf d_bank; //!< a column for each level
};

} // namespace gr::uwbstc
