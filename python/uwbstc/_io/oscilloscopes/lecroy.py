# SPDX-License-Identifier: GPL-3.0-or-later
"""LeCroy's .trc, which is also the answer to WF? ALL. The answer to TMPL? describes it."""

import re

import numpy as np

from ..._support.errors import BadFileError
from ..arrays import Contents
from ..blobs import Blob
from .traces import (DAMAGED, ENVELOPE, EQUIVALENT_TIME, HISTOGRAM, NOT_OVER_TIME, Trace, Unfit,
                     block, codes_in, contents_of, in_volts, text_of)

_PREFIX = re.compile(rb"[ -~]{0,48}(?=WAVEDESC\0)")  # such as C1:WF ALL,#9000001350
_DESCRIPTOR_BYTES = 346
#: By RECORD_TYPE.
_SINGLE_SWEEPS, _RIS = (0, 7), (1, 8)
_UNFIT = {2: HISTOGRAM, 3: Unfit("a trend of measurements"), 4: Unfit("a filter's coefficients"),
          5: NOT_OVER_TIME, 6: ENVELOPE, 9: ENVELOPE}


def is_trc(head: bytes) -> bool:
    """Whether it starts with a WAVEDESC block."""
    return bool(_PREFIX.match(head))


def read_trc(file: Blob) -> Contents:
    """One trace, of one sweep or a sequence."""
    file = file.part(file.read(0, 64).index(b"WAVEDESC\0"))
    if not (template := text_of(*file.unpack("16s", 16))).startswith("LECROY_2_"):
        raise BadFileError(f"it follows the template {template!r}, not LeCroy's LECROY_2_3: save "
                           "the trace as CSV")
    order = "<" if file.read(34, 1) == b"\1" else ">"
    is_word, comm_order, *ahead, size = file.unpack(order + "2H7I", 32)
    first, last, _, sparsing, only_segment, segments = file.unpack(order + "6i", 124)
    gain, offset, interval = file.unpack(order + "2f12xf", 156)
    unit, record_type, source = file.unpack(order + "48s24xH26xH", 244)
    if (max(is_word, comm_order) > 1 or ahead[0] < _DESCRIPTOR_BYTES
            or record_type not in (*_SINGLE_SWEEPS, *_RIS, *_UNFIT)):
        raise BadFileError(DAMAGED)
    if record_type in _UNFIT or text_of(unit).lower() not in ("s", ""):
        return contents_of([_UNFIT.get(record_type, NOT_OVER_TIME)])
    if sparsing > 1:  # The template does not say whether the interval then allows for it.
        raise BadFileError(f"it was sparsed to one sample in {sparsing}: save it without sparsing, "
                           "or fetch it after WFSU SP,0")
    dtype = order + ("i2" if is_word else "i1")
    width = np.dtype(dtype).itemsize
    data = block(file, sum(ahead), size)
    # Padding follows the last valid point of a stopped sequence. Some programs leave that at 0.
    end = min((last + 1) * width, size) if last else size
    segments = 1 if only_segment > 0 else max(segments, 1)
    if not 0 <= first * width <= end or first and segments > 1:
        raise BadFileError(f"its valid points, {first} to {last}, do not fit its record: save the "
                           "trace as CSV")
    codes = codes_in(data.part(first * width, end - first * width), dtype, segments)
    trace = Trace(f"C{source + 1}" if source < 8 else "", in_volts(codes, gain, -offset), interval)
    return contents_of([trace], [EQUIVALENT_TIME] * (record_type in _RIS))
