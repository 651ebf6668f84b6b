# SPDX-License-Identifier: GPL-3.0-or-later
# Without a SoapySDR from where GNU Radio came, the tests of radios skip.
find_package(SoapySDR 0.8 CONFIG QUIET)
source_of("${SoapySDR_DIR}" soapy_source)
if(NOT SoapySDR_FOUND OR NOT soapy_source STREQUAL gnuradio_source)
    unset(SoapySDR_DIR CACHE)
    return()
endif()
add_library(simulated_radio MODULE device.cc)
target_link_libraries(simulated_radio PRIVATE SoapySDR)
# Beside the staged package, where the tests look for it.
set_target_properties(simulated_radio PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/stage/soapy)

# Each is preloaded in front of the library that Debian's real Soapy driver calls.
if(NOT gnuradio_source STREQUAL "the system")
    return()
endif()
foreach(mock hackrf:libhackrf/hackrf.h rtlsdr:rtl-sdr.h bladerf:libbladeRF.h)
    string(REPLACE ":" ";" mock ${mock})
    list(POP_FRONT mock name header)
    find_path(UWBSTC_${name}_HEADERS ${header})
    mark_as_advanced(UWBSTC_${name}_HEADERS)
    if(UWBSTC_${name}_HEADERS)
        add_library(mock_${name} MODULE mocks/${name}.cc)
        target_include_directories(mock_${name} SYSTEM PRIVATE ${UWBSTC_${name}_HEADERS})
        set_target_properties(mock_${name} PROPERTIES
            CXX_VISIBILITY_PRESET default
            LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/stage/mocks)
    endif()
endforeach()
