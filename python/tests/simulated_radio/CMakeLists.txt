# SPDX-License-Identifier: GPL-3.0-or-later
find_package(SoapySDR 0.8 REQUIRED CONFIG)
add_library(simulated_radio MODULE device.cc)
target_link_libraries(simulated_radio PRIVATE SoapySDR)
# Beside the staged package, where the tests look for it.
set_target_properties(simulated_radio PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/stage/soapy)
