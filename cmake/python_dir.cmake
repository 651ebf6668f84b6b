# SPDX-License-Identifier: GPL-3.0-or-later
# Sets GR_PYTHON_DIR, unless it was given with -D, and full_python_dir.
#
# For the prefix /usr on Debian, GNU Radio picks a folder that Python does not search.
# So prefer one below PREFIX/lib that it does.
if(NOT DEFINED CACHE{GR_PYTHON_DIR})
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} -c "import site; print(*site.getsitepackages(), sep=';')"
        OUTPUT_VARIABLE searched OUTPUT_STRIP_TRAILING_WHITESPACE)
    foreach(folder IN LISTS searched)
        file(RELATIVE_PATH folder ${CMAKE_INSTALL_PREFIX} ${folder})
        if(folder MATCHES "^lib")
            set(GR_PYTHON_DIR ${folder})
            break()
        endif()
    endforeach()
endif()
get_filename_component(full_python_dir ${GR_PYTHON_DIR} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
