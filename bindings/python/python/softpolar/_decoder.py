"""Decoders."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Bits, bits, for_each_frame, frames, native_llrs
from ._call import Call
from ._code import Code
from ._iterated import IteratedCode
from ._options import DecoderOptions, plain_options
from ._pickling import Rebuilt
from ._result import DecodeResult

if TYPE_CHECKING:
    from typing_extensions import Unpack

Scheme = _native.Code | _native.IteratedCode | _native.Transmission


class BaseDecoder(Rebuilt):
    """What the decoders of plain codes and of 5G have in common."""

    def __init__(self, code: Scheme | None, options: DecoderOptions) -> None:
        self._native_code = code
        self._options = plain_options(options)
        self._probed: set[bool] = set()
        self._build()

    @property
    def algorithm(self) -> str:
        """The name of the algorithm."""
        return self._native.algorithm

    @property
    def list_size(self) -> int:
        """The number of paths."""
        return self._native.list_size

    @property
    def precision(self) -> str:
        """The number type in use: "i16" where "i8" was asked for but cannot hold the code."""
        return self._native.precision

    @property
    def isa(self) -> str:
        """The SIMD back end in use."""
        return self._native.isa

    @property
    def threads(self) -> int:
        """The number of workers."""
        return self._live().threads

    def _describe(self) -> str:
        return f"{_native.Options(**self._options).description}, {self.isa}"

    def _build(self) -> None:
        self._native = _native.Decoder(self._native_code, _native.Options(**self._options))
        self._process = os.getpid()

    def _live(self) -> _native.Decoder:
        """The native decoder of this process. At a fork, another thread may hold its lock."""
        if self._process != os.getpid():
            self._build()
        return self._native

    def _decode(
        self,
        scheme: Scheme,
        sizes: tuple[int, int],
        llrs: ArrayLike,
        outputs: Iterable[str] | None,
        out: DecodeResult | None,
        repetitions: int | None = None,
        coset: tuple[Bits, bool] | None = None,
    ) -> DecodeResult:
        call = self._call(sizes, llrs, self._wanted(scheme, outputs, out), repetitions)
        self._live().decode(scheme, call.llrs, call.outputs, repetitions, coset)
        call.finish()
        self._probe(scheme, call.llrs, soft=call.soft)
        return call.result

    def _wanted(
        self,
        scheme: Scheme,
        outputs: Iterable[str] | None,
        out: DecodeResult | None,
    ) -> Iterable[str] | DecodeResult:
        if out is not None and outputs is not None:
            raise ValueError("give outputs or out, not both: out is filled with what it holds")
        if out is not None and not isinstance(out, DecodeResult):
            raise TypeError(f"out must be a DecodeResult, not {type(out).__name__}")
        if out is not None:
            return out
        return self._default_outputs(scheme) if outputs is None else outputs

    def _call(
        self,
        sizes: tuple[int, int],
        llrs: ArrayLike,
        wanted: Iterable[str] | DecodeResult,
        repetitions: int | None = None,
    ) -> Call:
        array = frames("the LLRs", llrs, sizes[0])
        batch = array.shape[: -1 if repetitions is None else -2]
        converted = native_llrs(array, self._options.get("llr_scale"))
        return Call(converted, (batch, *sizes, self.list_size), wanted)

    def _probe(self, scheme: Scheme, llrs: NDArray[Any], *, soft: bool) -> None:
        """Warns, once each, of an arithmetic that loses much, and of frames far from true LLRs."""
        if soft in self._probed or not llrs.size:
            return
        options = _native.Options(**self._options)
        if not self._probed and (fault := options.arithmetic_fault(scheme)):
            warnings.warn(fault, RuntimeWarning, stacklevel=4)
        self._probed.add(soft)
        if fault := options.input_fault(scheme, llrs.reshape(-1), soft):
            self._probed.add(not soft)
            warnings.warn(fault, RuntimeWarning, stacklevel=4)

    def _default_outputs(self, scheme: Scheme) -> list[str]:
        llrs = ["app", "extrinsic"] if self._native.has_app else []
        if isinstance(scheme, _native.IteratedCode):
            return ["message", "crc_ok", *llrs, "rounds"]
        p_error = ["p_error"] if self._native.has_p_error else []
        grown = ["list_size"] if self.algorithm == "so-adaptive" else []
        grown += ["stopped_early"] if self._options.get("budget") is not None else []
        is_dci = isinstance(scheme, _native.Transmission) and scheme.channel == "dci"
        rnti = ["rnti"] if is_dci and getattr(scheme, "rnti", 0) is None else []
        return ["message", "crc_ok", *llrs, *p_error, *grown, *rnti]


class Decoder(BaseDecoder):
    """A decoder for one code, plain or iterated. `DecoderOptions` lists the keywords.

    Threads may share it, and then take turns. It can be pickled, and used after a fork.
    """

    __module__ = "softpolar"

    def __init__(self, code: Code | IteratedCode, **options: Unpack[DecoderOptions]) -> None:
        if not isinstance(code, Code | IteratedCode):
            raise TypeError(f"the code must be a softpolar.Code, not {code!r}")
        self._code = code
        super().__init__(code._native, options)

    @property
    def code(self) -> Code | IteratedCode:
        """The code."""
        return self._code

    @property
    def batch_size(self) -> int:
        """The frames with which a call reaches full speed."""
        return self._live().batch_size(self._code._native)

    @property
    def min_batch_size(self) -> int:
        """The fewest frames with which the library comes within about 5% of that speed."""
        return self._live().min_batch_size(self._code._native)

    def decode(
        self,
        llrs: ArrayLike,
        *,
        outputs: Iterable[str] | None = None,
        out: DecodeResult | None = None,
        frozen_values: ArrayLike | None = None,
        syndromes: ArrayLike | None = None,
    ) -> DecodeResult:
        """Decodes LLRs of shape (..., n) and any real dtype.

        Args:
            outputs: the attributes of `DecodeResult` to compute. The default is message, crc_ok,
                app, extrinsic and p_error, as far as the algorithm has them, and for so-adaptive
                list_size. An iterated code has rounds in place of the last two.
            out: instead, an earlier result of the same shape, to be filled again.
            frozen_values: those of each frame, in place of the code's own.
            syndromes: instead, those of the words to be found, from `Code.syndromes`. The default
                outputs are then codeword, which is the word, crc_ok and p_error.
        """
        code, coset = self._code, None
        if frozen_values is not None and syndromes is not None:
            raise ValueError("give frozen_values or syndromes, not both: a syndrome holds them")
        if isinstance(code, IteratedCode):
            if frozen_values is not None or syndromes is not None:
                raise ValueError("an iterated code takes no frozen values and no syndromes")
        elif frozen_values is not None:
            llrs = np.asarray(llrs)
            coset = code._values(frozen_values, llrs.shape[:-1]), False
        elif syndromes is not None:
            llrs, given = np.asarray(llrs), bits("the syndromes", syndromes, code.syndrome_len)
            coset = for_each_frame(given, llrs.shape[:-1]), True
            if outputs is None and out is None:
                outputs = ["codeword", "crc_ok", *["p_error"] * self._native.has_p_error]
        return self._decode(code._native, (code.n, code.k), llrs, outputs, out, None, coset)

    def _arguments(self) -> dict[str, Any]:
        return {"code": self._code, **self._options}

    def __repr__(self) -> str:
        return f"<softpolar.Decoder {self._code._native.description}, {self._describe()}>"
