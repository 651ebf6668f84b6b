// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/families.h"

#include <gnuradio/uwbstc/code.h>

#include <memory>
#include <string>
#include <vector>

namespace gr::uwbstc
{

struct code_shape {
    part_recipe recipe;
    int antennas = 1;
    int symbol_times = 1;
    int positions = 2;
    int alphabet = 2;
    int symbols_per_codeword = 1;
    int training_codewords = 0;
    int overlay_slots = 0; //!< training pulses that share the first slots of a codeword
    double mean_energy = 1.0; //!< of a codeword at its paper's scale
};

//! What every code has in common, and what the rest of the library needs from one.
class code_base : public code
{
public:
    using pointer = std::shared_ptr<const code_base>;

    //! The code behind a handle, or the table of a user's subclass; refuses a null one.
    static pointer of(const code::sptr& handle);

    std::string name() const final { return d_shape.recipe.family; }
    std::string description() const final;
    const part_recipe& recipe() const final { return d_shape.recipe; }
    int antennas() const final { return d_shape.antennas; }
    int symbol_times() const final { return d_shape.symbol_times; }
    int positions() const final { return d_shape.positions; }
    int alphabet() const final { return d_shape.alphabet; }
    int symbols_per_codeword() const final { return d_shape.symbols_per_codeword; }
    int training_codewords() const final { return d_shape.training_codewords; }
    int slots() const final { return data_slots() + overlay_slots(); }
    int relays() const override { return 0; }
    bool is_differential() const override { return false; }
    double bits_per_symbol_time() const final;
    std::vector<double> encode(const std::vector<int>& symbols) const final;

    int data_slots() const { return d_shape.symbol_times * d_shape.positions; }
    int overlay_slots() const { return d_shape.overlay_slots; }

    //! Refuses any symbol outside the alphabet.
    void check_symbols(const int* symbols, int count) const;

    //! Adds a codeword at its paper's scale to zeros, as [antenna][data slot].
    virtual void write(const int* symbols, double* codeword) const = 0;

    //! Takes numbers of constellation points to the symbols that label them.
    virtual void label(int* /*points*/, std::size_t /*count*/) const {}

    //! Takes the paper's scale to the amplitudes sent, which have Eb = 1.
    virtual double gain(int symbol_time) const;

    //! Writes training codeword `index` as sent over zeros, as [antenna][slot].
    virtual void write_training(int index, float* amplitudes) const = 0;

    //! Writes the overlaid training of a data codeword as sent, as [antenna][slot].
    virtual void write_overlay(float* /*amplitudes*/) const {}

protected:
    explicit code_base(code_shape shape) : d_shape(std::move(shape)) {}

private:
    const code_shape d_shape;
};

bool has_gray_labels(const part_recipe& recipe);

// The settings that several families share.
setting positions_setting(int initial, int least = 2);
setting labels_setting();
setting antennas_setting();
setting levels_setting(int initial);
setting pilots_setting(int initial = 8);
setting pilot_energy_setting();

} // namespace gr::uwbstc
