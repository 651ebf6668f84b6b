# SPDX-License-Identifier: GPL-3.0-or-later
# Installs the library, its headers, and what find_package(gnuradio-uwbstc) looks for.
include(CMakePackageConfigHelpers)
include(GrMiscUtils)

set(VERSION ${PROJECT_VERSION})
# A minor release keeps the source API, but not the ABI.
set(LIBVER ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
# GNU Radio's own value suits its prefix, and the module may have another.
set(GR_LIBRARY_DIR ${CMAKE_INSTALL_LIBDIR})
set(GR_CMAKE_DIR ${GR_LIBRARY_DIR}/cmake/gnuradio-uwbstc)
gr_library_foo(gnuradio-uwbstc)

write_basic_package_version_file(gnuradio-uwbstcConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/gnuradio-uwbstcConfigVersion.cmake
    DESTINATION ${GR_CMAKE_DIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
