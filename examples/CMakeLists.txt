# SPDX-License-Identifier: GPL-3.0-or-later
set(destination ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/uwbstc)
install(DIRECTORY ./ DESTINATION ${destination} FILES_MATCHING PATTERN *.grc)
install(PROGRAMS send_file.py DESTINATION ${destination})
install(DIRECTORY cpp DESTINATION ${destination})
