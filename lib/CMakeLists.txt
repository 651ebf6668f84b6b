# SPDX-License-Identifier: GPL-3.0-or-later
add_library(uwbstc-internal INTERFACE)
target_include_directories(uwbstc-internal INTERFACE . ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(uwbstc-internal INTERFACE gnuradio_uwbstc_EXPORTS)
set(private_libraries gnuradio::gnuradio-fec gnuradio::gnuradio-fft
    Boost::boost fmt::fmt hwy::hwy Volk::volk)
target_link_libraries(uwbstc-internal INTERFACE
    gnuradio::gnuradio-runtime Eigen3::Eigen ${private_libraries})

# A folder may include only those before it. Each compiles as one unity source, since
# parsing the headers of GNU Radio and Eigen is most of the build.
set(layers support kernels dsp codes waveform channel front estimation detection modem
    simulation radio blocks radio_blocks)
foreach(layer ${layers})
    file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cc)
    if(NOT sources)
        continue()
    endif()
    add_library(uwbstc-${layer} OBJECT ${sources})
    target_link_libraries(uwbstc-${layer} PRIVATE uwbstc-internal)
    set_target_properties(uwbstc-${layer} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    list(APPEND objects $<TARGET_OBJECTS:uwbstc-${layer}>)
endforeach()
# Highway includes each source again for every instruction set.
set_target_properties(uwbstc-kernels PROPERTIES UNITY_BUILD OFF)

add_library(gnuradio-uwbstc SHARED ${objects})
target_link_libraries(gnuradio-uwbstc PUBLIC gnuradio::gnuradio-runtime PRIVATE ${private_libraries})
target_include_directories(gnuradio-uwbstc PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-uwbstc PUBLIC cxx_std_17)
include(${PROJECT_SOURCE_DIR}/cmake/package.cmake)

# Tests and benchmarks reach the classes that the shared library hides.
add_library(uwbstc-private STATIC EXCLUDE_FROM_ALL ${objects})
target_link_libraries(uwbstc-private PUBLIC uwbstc-internal)

if(UWBSTC_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
