// SPDX-License-Identifier: GPL-3.0-or-later
// The schemes that papers on UWB compare with. Each is a basis or a codebook.
#include "codes/golden_algebra.h"
#include "codes/linear_code.h"
#include "codes/user_codebook.h"

namespace gr::uwbstc
{
namespace
{

//! \param scalar_code from the symbols to [antenna][symbol time]
code::sptr
on_ppm(const part_recipe& recipe, int antennas, const Eigen::MatrixXd& scalar_code)
{
    const constellation points(recipe.get<int>("positions"), recipe);
    return std::make_shared<linear_code>(linear_code::definition{
        recipe,
        antennas,
        points,
        algebra::on_each_position(scalar_code, points.positions) });
}

//! From one antenna, for a receiver that knows nothing of the channel.
code::sptr
noncoherent(const part_recipe& recipe, int positions, const Eigen::MatrixXd& codebook)
{
    const auto size = static_cast<int>(codebook.cols());
    code_shape shape{
        recipe, 1, static_cast<int>(codebook.rows()) / positions, positions, size
    };
    shape.mean_energy = codebook.squaredNorm() / size;
    return std::make_shared<codebook_code>(std::move(shape), codebook, false);
}

std::vector<setting> multiplexing_settings()
{
    std::vector<setting> settings = linear_settings();
    settings.insert(settings.begin() + 2, antennas_setting());
    return settings;
}

const family<code>
    bpsk_family({ "bpsk",
                  "BPSK",
                  "One pulse, whose sign is the bit.",
                  { pilots_setting(), pilot_energy_setting() } },
                [](const part_recipe& recipe) {
                    return std::make_shared<linear_code>(linear_code::definition{
                        recipe, 1, constellation(1, 2), Eigen::MatrixXd::Ones(1, 1) });
                });

const family<code> alamouti_family(
    { "alamouti",
      "Analog Alamouti",
      "The analog Alamouti code: two symbols over two antennas and two symbol times.",
      linear_settings() },
    [](const part_recipe& recipe) {
        return on_ppm(
            recipe, 2, Eigen::MatrixXd{ { 1, 0 }, { 0, -1 }, { 0, 1 }, { 1, 0 } });
    });

const family<code> multiplexing_family(
    { "spatial-multiplexing",
      "Spatial multiplexing",
      "A PPM-PAM symbol from each antenna in each symbol time.",
      multiplexing_settings() },
    [](const part_recipe& recipe) {
        const int antennas = recipe.get<int>("antennas");
        return on_ppm(recipe, antennas, Eigen::MatrixXd::Identity(antennas, antennas));
    });

const family<code> reference_family(
    { "transmitted-reference",
      "Transmitted reference",
      "A reference pulse, then one whose sign is the bit. The receiver correlates the "
      "two." },
    [](const part_recipe& recipe) {
        return noncoherent(recipe, 1, Eigen::MatrixXd{ { 1, 1 }, { -1, 1 } });
    });

const family<code>
    energy_family({ "energy-detection",
                    "Energy detection",
                    "PPM for a receiver that picks the window with the most energy.",
                    { positions_setting(2) } },
                  [](const part_recipe& recipe) {
                      const int m = recipe.get<int>("positions");
                      return noncoherent(recipe, m, Eigen::MatrixXd::Identity(m, m));
                  });

} // namespace

code::sptr code::bpsk(int pilots, double pilot_energy)
{
    return bpsk_family(pilots, pilot_energy);
}

code::sptr code::alamouti(
    int positions, int levels, int pilots, double pilot_energy, const std::string& labels)
{
    return alamouti_family(positions, levels, pilots, pilot_energy, labels);
}

code::sptr code::spatial_multiplexing(int positions,
                                      int levels,
                                      int antennas,
                                      int pilots,
                                      double pilot_energy,
                                      const std::string& labels)
{
    return multiplexing_family(positions, levels, antennas, pilots, pilot_energy, labels);
}

code::sptr code::transmitted_reference() { return reference_family(); }

code::sptr code::energy_detection(int positions) { return energy_family(positions); }

} // namespace gr::uwbstc
