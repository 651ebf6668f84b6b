# SPDX-License-Identifier: GPL-3.0-or-later
# What tools/demo and tools/test need, from conda-forge and without root. See docs/install.md.
name: gr-uwbstc
channels:
  - conda-forge
dependencies:
  - gnuradio=3.10
  # The build for Qt 5. With those for Qt 6, which nothing else rules out, every Qt sink aborts.
  - qwt=6.3.0=*_0
  # To build
  - c-compiler
  - cxx-compiler
  - ccache
  - cmake
  - ninja
  - pkg-config
  - eigen
  - libboost-devel
  - libhwy
  - pybind11
  # To run
  - matplotlib-base
  - numpy
  - scipy
  - tqdm
  # Optional: sweeps on a cluster, and HDF5 files. Touchstone files also need scikit-rf.
  - distributed
  - h5py
  # To test
  - gmock
  - gtest
  - hypothesis
  - pytest
  - pytest-xdist
  - rapidcheck
