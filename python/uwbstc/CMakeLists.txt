# SPDX-License-Identifier: GPL-3.0-or-later
include(${PROJECT_SOURCE_DIR}/cmake/bindings.cmake)

file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
add_bindings(uwbstc ${binding_sources})
target_compile_definitions(uwbstc_python PRIVATE UWBSTC_VERSION="${PROJECT_VERSION}")
# Glue code: optimising it harder only slows the build.
target_compile_options(uwbstc_python PRIVATE -O1)

# build/stage is an importable package of links to the sources.
set(stage ${PROJECT_BINARY_DIR}/stage/gnuradio/uwbstc)
set_target_properties(uwbstc_python PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${stage} UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
file(MAKE_DIRECTORY ${stage})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} [a-z_]*)
list(REMOVE_ITEM entries bindings __pycache__)
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${stage}/${entry} SYMBOLIC)
endforeach()
configure_file(${PROJECT_SOURCE_DIR}/cmake/staged_gnuradio/__init__.py ${stage}/.. COPYONLY)
set(stubs ${PROJECT_SOURCE_DIR}/python/gnuradio-stubs)
file(CREATE_LINK ${stubs} ${PROJECT_BINARY_DIR}/stage/gnuradio-stubs SYMBOLIC)

# The module finds its library in any prefix, without ldconfig or LD_LIBRARY_PATH.
file(RELATIVE_PATH to_library ${full_python_dir}/gnuradio/uwbstc ${CMAKE_INSTALL_FULL_LIBDIR})
if(APPLE)
    set(origin @loader_path)
else()
    set(origin $ORIGIN)
endif()
set_property(TARGET uwbstc_python APPEND PROPERTY INSTALL_RPATH ${origin}/${to_library})

set(destination ${GR_PYTHON_DIR}/gnuradio/uwbstc)
install(TARGETS uwbstc_python DESTINATION ${destination})
install(DIRECTORY ./ DESTINATION ${destination}
    PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE PATTERN CMakeLists.txt EXCLUDE)
install(DIRECTORY ${stubs} DESTINATION ${GR_PYTHON_DIR})
