# SPDX-License-Identifier: GPL-3.0-or-later
# Builds the Python bindings as GNU Radio builds its own. Otherwise its blocks are "unknown
# base types" to them.
require(pybind11 DEBIAN pybind11-dev CONDA pybind11)
include(GrPybind)

# Modules share their types only if they agree on the version of pybind11's internals.
function(refuse_another_pybind11)
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} -c "import gnuradio.gr.gr_python as m; print(m.__file__)"
        OUTPUT_VARIABLE module OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    string(REGEX REPLACE "/lib[^/]*(/[^/]+)?/cmake/gnuradio$" "/" prefix "${Gnuradio_DIR}")
    string(FIND "${module}" "${prefix}" place)
    if(NOT place EQUAL 0)
        return() # Python has another GNU Radio, or none, as in a cross build.
    endif()
    file(STRINGS ${module} keys REGEX "__pybind11_internals_v")
    file(STRINGS ${pybind11_INCLUDE_DIR}/pybind11/detail/internals.h possible
        REGEX "define PYBIND11_INTERNALS_VERSION")
    if(possible AND keys MATCHES "__pybind11_internals_v([0-9]+)")
        set(needed ${CMAKE_MATCH_1})
        if(NOT "${possible};" MATCHES "VERSION ${needed};")
            set(found_at ${pybind11_DIR})
            unset(pybind11_DIR CACHE)
            message(FATAL_ERROR "pybind11 ${pybind11_VERSION} in ${found_at} is not the one "
                "that GNU Radio was built with, whose internals have version ${needed}. Install "
                "pybind11 from where GNU Radio came, and name its folder with -Dpybind11_DIR.")
        endif()
    endif()
endfunction()
refuse_another_pybind11()

# add_bindings(NAME SOURCE...) makes the target NAME_python with GNU Radio's macro, which has
# each distribution's own settings for pybind11.
function(add_bindings name)
    file(RELATIVE_PATH to_root ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR})
    # The macro also runs gr_modtool's docstring scripts. These bindings hold their own docstrings,
    # so it gets scripts that do nothing, and no sources to compare with their headers.
    set(PROJECT_SOURCE_DIR ${CMAKE_CURRENT_BINARY_DIR}/no_docstrings)
    set(ENABLE_DOXYGEN OFF)
    file(CONFIGURE OUTPUT ${PROJECT_SOURCE_DIR}/docs/doxygen/pydoc_macros.h CONTENT "")
    file(CONFIGURE OUTPUT ${PROJECT_SOURCE_DIR}/docs/doxygen/update_pydoc.py
        CONTENT "open('docstring_status', 'w').close()\n")
    # Unless this is defined, pybind11 turns on link-time optimisation, which only slows the build.
    if(NOT DEFINED CMAKE_INTERPROCEDURAL_OPTIMIZATION)
        set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
    endif()
    set(CMAKE_STRIP "") # or pybind11 removes the symbols that a debugger needs
    gr_pybind_make_oot(${name} ${to_root} gr::${name} "")
    target_sources(${name}_python PRIVATE ${ARGN})
endfunction()
