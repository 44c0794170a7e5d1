"""Soft-output list decoding of polar codes.

Bits are 0 or 1, and an LLR is ln P(0)/P(1). The last axis of an array is one frame.
"""

from . import nr
from ._code import Code
from ._decoder import Decoder
from ._iterated import IteratedCode
from ._native import VERSION as _VERSION
from ._options import DecoderOptions
from ._order import reliability_order
from ._plot import plot
from ._result import DecodeResult
from ._sim_results import CalibrationBin, Point, SimulationResults, Target
from ._simulate import simulate, sweep

__all__ = [
    "CalibrationBin",
    "Code",
    "DecodeResult",
    "Decoder",
    "DecoderOptions",
    "IteratedCode",
    "Point",
    "SimulationResults",
    "Target",
    "nr",
    "plot",
    "reliability_order",
    "simulate",
    "sweep",
]
__version__: str = _VERSION
