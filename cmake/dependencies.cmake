# SPDX-License-Identifier: GPL-3.0-or-later
# Finds the dependencies, and refuses those that are too old or would not work together.

# The conda environment that holds a path, or else "the system".
function(source_of path result)
    get_filename_component(folder "${path}" REALPATH)
    get_filename_component(parent "${folder}" DIRECTORY)
    while(NOT IS_DIRECTORY "${folder}/conda-meta" AND NOT parent STREQUAL folder)
        set(folder "${parent}")
        get_filename_component(parent "${folder}" DIRECTORY)
    endwhile()
    if(NOT IS_DIRECTORY "${folder}/conda-meta")
        set(folder "the system")
    endif()
    set(${result} "${folder}" PARENT_SCOPE)
endfunction()

# Such a mix often compiles, and then fails to import or crashes.
function(refuse_mixed_sources name path conda_package)
    if(gnuradio_source STREQUAL "the system")
        set(remedy "Leave the conda environment, or install GNU Radio in it")
    else()
        set(remedy "Install ${conda_package} in that environment and activate it")
    endif()
    message(FATAL_ERROR "${name} is in ${path}, but GNU Radio comes from ${gnuradio_source}. "
        "Parts from two sources do not work together. "
        "${remedy}, and configure in an empty build folder.")
endfunction()

# require(NAME [VERSION least BECAUSE why] DEBIAN package CONDA package [OPTIONS ...])
# It asks find_package() for no version, since Eigen takes a request for 3.4 to rule out 5.
macro(require name)
    cmake_parse_arguments(wanted "" "VERSION;BECAUSE;DEBIAN;CONDA" "OPTIONS" ${ARGN})
    find_package(${name} ${wanted_OPTIONS})
    set(found_at "${${name}_DIR}")
    if(NOT ${name}_FOUND)
        message(FATAL_ERROR "${name} was not found. Install ${wanted_DEBIAN} on Debian, or "
            "${wanted_CONDA} with conda. docs/install.md lists all that the build needs.")
    endif()
    if(wanted_VERSION AND ${name}_VERSION VERSION_LESS wanted_VERSION)
        unset(${name}_DIR CACHE) # so that the next run searches again
        message(FATAL_ERROR "${name} ${${name}_VERSION} in ${found_at} is too old. The module "
            "needs ${wanted_VERSION} or later, for ${wanted_BECAUSE}. Choose another with "
            "-D${name}_DIR, or use the conda environment of environment.yml.")
    endif()
    source_of("${found_at}" found_in)
    if(NOT DEFINED gnuradio_source)
        set(gnuradio_source "${found_in}")
    elseif(NOT found_in STREQUAL gnuradio_source)
        unset(${name}_DIR CACHE)
        refuse_mixed_sources(${name} "${found_at}" "${wanted_CONDA}")
    endif()
endmacro()

# conda activates its base environment by default, and that has libraries such as fmt.
if(DEFINED ENV{CONDA_PREFIX} AND NOT DEFINED ENV{CONDA_BUILD}
        AND NOT IS_DIRECTORY "$ENV{CONDA_PREFIX}/lib/cmake/gnuradio")
    list(APPEND CMAKE_IGNORE_PREFIX_PATH "$ENV{CONDA_PREFIX}")
endif()

# First, as the others must match it. It also finds the Python that it was built for.
require(Gnuradio VERSION 3.10 BECAUSE "its logger and its bindings"
    DEBIAN gnuradio-dev CONDA gnuradio OPTIONS COMPONENTS blocks fec fft)

# An environment is its user's own, so installing there needs no root.
if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT AND NOT gnuradio_source STREQUAL "the system")
    set(CMAKE_INSTALL_PREFIX ${gnuradio_source} CACHE PATH "Where to install" FORCE)
    set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "Where libraries go, below the prefix")
endif()

# A package is built with compilers from an environment of their own.
source_of("${CMAKE_CXX_COMPILER}" compiler_source)
if(NOT compiler_source STREQUAL gnuradio_source
        AND (compiler_source STREQUAL "the system" OR gnuradio_source STREQUAL "the system"))
    refuse_mixed_sources("The compiler" "${CMAKE_CXX_COMPILER}" cxx-compiler)
endif()

require(Boost VERSION 1.71 BECAUSE "the load and store functions of Boost.Endian"
    DEBIAN libboost-dev CONDA libboost-devel OPTIONS CONFIG)
require(Eigen3 VERSION 3.4 BECAUSE "reshaped()"
    DEBIAN libeigen3-dev CONDA eigen OPTIONS NO_MODULE)
require(fmt VERSION 8.0 BECAUSE "checked format strings" DEBIAN libfmt-dev CONDA fmt)
require(hwy VERSION 1.0 BECAUSE "its stable interface for run-time dispatch"
    DEBIAN libhwy-dev CONDA libhwy)
require(spdlog DEBIAN libspdlog-dev CONDA spdlog)
require(Volk DEBIAN gnuradio-dev CONDA volk)
