# SPDX-License-Identifier: GPL-3.0-or-later
# Removes the files in MANIFEST, their byte code, and the folders that this empties.
cmake_minimum_required(VERSION 3.18)

if(NOT EXISTS ${MANIFEST})
    message(FATAL_ERROR "Nothing was installed from this build folder.")
endif()
file(STRINGS ${MANIFEST} files ENCODING UTF-8)
foreach(file IN LISTS files)
    set(file $ENV{DESTDIR}${file})
    message(STATUS "Removing: ${file}")
    file(REMOVE ${file})
    if(EXISTS ${file})
        message(FATAL_ERROR "Cannot remove ${file}. Was it installed with sudo?")
    endif()

    # A package's folder that stayed would still be importable.
    get_filename_component(folder ${file} DIRECTORY)
    if(file MATCHES "/gnuradio/uwbstc/.*\\.py$")
        file(REMOVE_RECURSE ${folder}/__pycache__)
    endif()

    # The prefix's general folders, such as bin, stay even when empty.
    while(TRUE)
        file(RELATIVE_PATH below_prefix $ENV{DESTDIR}${PREFIX} ${folder})
        file(GLOB contents ${folder}/*)
        if(contents OR NOT below_prefix MATCHES "gnuradio|uwbstc")
            break()
        endif()
        # Unlike file(REMOVE_RECURSE), it cannot remove what the glob has missed.
        execute_process(COMMAND rmdir ${folder} ERROR_QUIET)
        get_filename_component(folder ${folder} DIRECTORY)
    endwhile()
endforeach()
