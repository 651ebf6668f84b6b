# SPDX-License-Identifier: GPL-3.0-or-later
# Installs what find_package(gnuradio-uwbstc) looks for.
include(CMakePackageConfigHelpers)

set(destination ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-uwbstc)
set(version_file ${PROJECT_BINARY_DIR}/gnuradio-uwbstcConfigVersion.cmake)
write_basic_package_version_file(${version_file} COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/gnuradio-uwbstcConfig.cmake ${version_file}
    DESTINATION ${destination})
install(EXPORT gnuradio-uwbstc NAMESPACE gnuradio:: FILE gnuradio-uwbstcTargets.cmake
    DESTINATION ${destination})
