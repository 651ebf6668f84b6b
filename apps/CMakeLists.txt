# SPDX-License-Identifier: GPL-3.0-or-later
# Each launcher knows the way from its own folder to its package.
file(RELATIVE_PATH to_python_dir ${CMAKE_INSTALL_FULL_BINDIR} ${full_python_dir})
configure_file(uwbstc.in uwbstc @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/uwbstc TYPE BIN)

# For tools/run, which puts this folder first on PATH.
set(to_python_dir ../stage)
configure_file(uwbstc.in ${PROJECT_BINARY_DIR}/bin/uwbstc @ONLY)
file(CREATE_LINK ${PYTHON_EXECUTABLE} ${PROJECT_BINARY_DIR}/bin/python3 SYMBOLIC)
