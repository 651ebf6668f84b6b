# SPDX-License-Identifier: GPL-3.0-or-later
install(DIRECTORY ./ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks
    FILES_MATCHING PATTERN *.yml)
