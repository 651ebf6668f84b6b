# SPDX-License-Identifier: GPL-3.0-or-later
# What the scripts beside this file share. It must run in Bash 3.2, which macOS has.

cores=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)

# The conda environment whose GNU Radio is first on PATH, or nothing.
conda_environment=
if config_info=$(command -v gnuradio-config-info) && [[ -d ${config_info%/*}/../conda-meta ]]; then
    conda_environment=$(cd "${config_info%/*}/.." && pwd -P)
fi

# is_foreign BUILD: whether a build folder was configured for another GNU Radio than that one.
is_foreign() {
    local package
    package=$(sed -n 's/^Gnuradio_DIR:[A-Z]*=//p' "$1/CMakeCache.txt" 2>/dev/null) || return 1
    if [[ $conda_environment ]]; then
        [[ ! $package/../../.. -ef $conda_environment ]]
    else
        [[ ! -d $package || -d $package/../../../conda-meta ]]
    fi
}
