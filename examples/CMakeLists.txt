# SPDX-License-Identifier: GPL-3.0-or-later
set(destination ${GR_PKG_DATA_DIR}/examples/uwbstc)
install(DIRECTORY ./ DESTINATION ${destination} FILES_MATCHING PATTERN *.grc)
install(PROGRAMS send_file.py DESTINATION ${destination})
install(DIRECTORY cpp DESTINATION ${destination})
