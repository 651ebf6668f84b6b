# SPDX-License-Identifier: GPL-3.0-or-later
configure_file(uwbstc.in ${PROJECT_BINARY_DIR}/bin/uwbstc @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/uwbstc DESTINATION ${CMAKE_INSTALL_BINDIR})

# For tools/run, which puts this folder first on PATH.
file(CREATE_LINK ${PYTHON_EXECUTABLE} ${PROJECT_BINARY_DIR}/bin/python3 SYMBOLIC)
