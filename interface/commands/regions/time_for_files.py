"""How a map keeps its time limit when a certificate or C code is to be written too.

Writing a region takes about as long as finding it, and often longer. So the search gets only a share of the time, and
then only as many regions are kept as can be written in the rest. A map that is cut short so is marked as incomplete.
"""

import json
import math
from contextlib import AbstractContextManager
from dataclasses import replace
from time import monotonic

from minimaxlp.base.work import deadline, seconds_left, unlimited
from minimaxlp.commands.regions.result import Regions
from minimaxlp.numeric.maps.c_code import c_code
from minimaxlp.numeric.maps.tables import MapSource

_SAMPLE_SIZE = 8


def time_to_search(has_certificate: bool, has_code: bool) -> AbstractContextManager[None]:
    """Return the deadline of the search. A certificate is given as much time as the search, and the code half."""
    return deadline(seconds_left() / (1 + has_certificate + has_code / 2))


def _seconds_to_write(sample: Regions, has_certificate: bool, has_code: bool) -> float:
    """Return how long the texts of the files take for the regions of this sample."""
    start = monotonic()
    with unlimited():
        if has_certificate:
            json.dumps(sample.certificate, indent=1)
        if has_code:
            c_code(MapSource(sample.parameters, [region.piece for region in sample.regions], sample.model, False))
    return monotonic() - start


def writable_in_time(result: Regions, has_certificate: bool, has_code: bool) -> Regions:
    """Return the map with as many of its first regions as can be written before the deadline, going by a sample."""
    count = len(result.regions)
    if seconds_left() == math.inf or count <= _SAMPLE_SIZE or not (has_certificate or has_code):
        return result
    sample = replace(result, regions=result.regions[:: count // _SAMPLE_SIZE])
    seconds_a_region = _seconds_to_write(sample, has_certificate, has_code) / len(sample.regions)
    if count * seconds_a_region <= seconds_left():
        return result
    kept = max(int(seconds_left() / (seconds_a_region or math.inf)), _SAMPLE_SIZE)
    return replace(result, regions=result.regions[:kept], complete=False, timed_out=True)
