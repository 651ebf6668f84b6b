# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-uwbstc VERSION 1.2.0 LANGUAGES C CXX)

option(UWBSTC_TESTS "Build the C++ tests" OFF)
option(UWBSTC_BENCHMARKS "Build the kernel benchmarks" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra)
# GCC would note at every complex number that its old releases passed it differently.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>)
# The blocks' mixins override a method for some of their bases only.
add_compile_options($<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-inconsistent-missing-override>)

include(cmake/dependencies.cmake)
include(GNUInstallDirs)

add_subdirectory(lib)
add_subdirectory(examples)
if(ENABLE_PYTHON) # GNU Radio's option
    include(cmake/python_dir.cmake)
    add_subdirectory(python/uwbstc)
    add_subdirectory(apps)
    add_subdirectory(grc)
    if(UWBSTC_TESTS)
        add_subdirectory(python/tests/simulated_radio)
    endif()
endif()
if(UWBSTC_BENCHMARKS)
    add_subdirectory(bench)
endif()

file(GLOB pages CONFIGURE_DEPENDS *.md)
install(FILES ${pages} TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN api EXCLUDE)
add_custom_target(uninstall
    ${CMAKE_COMMAND} -DPREFIX=${CMAKE_INSTALL_PREFIX}
    -DMANIFEST=${CMAKE_BINARY_DIR}/install_manifest.txt
    -P ${PROJECT_SOURCE_DIR}/cmake/uninstall.cmake
    VERBATIM)
