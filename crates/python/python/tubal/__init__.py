"""Third-order tensor algebra under any invertible tube transform.

A tensor is an array of shape (n1, n2, n3), and its tubes are `x[i, j, :]`. A transform multiplies
every tube by one matrix. It is a name such as "dft" or "dct", that matrix, or `Callables`.

Arrays may have any strides. They are computed on in float32, float64, complex64 or complex128, and
other numbers are converted. Bad input raises `TubalError`, which is a `ValueError`. A call that
runs but is doubtful gives a `TubalWarning`, which is a `RuntimeWarning`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._algebra import (
    adjoint,
    check_laws,
    identity,
    inverse,
    least_squares,
    nearest_unitary,
    pinv,
    product,
    singular_values,
    solve,
    tcholesky,
    teig,
    teigh,
    texp,
    tlu,
    tpolar,
    tqr,
    transform_matrix,
    tubal_rank,
)
from ._calls import Callables, Transform
from ._contrast import Contrast, background_units, contrast
from ._factorisations import compress, cur, cur_pair, cur_triplet, gtsvd, trsvd, tsvd
from ._native import TubalError, TubalWarning
from ._research import Learned, Recovery, compare, compare_completion, complete, learn, robust_pca
from ._results import Compact, Cur, Gtsvd, Trsvd, Tsvd, load, save

__all__ = [
    "Callables", "Compact", "Contrast", "Cur", "Gtsvd", "Learned", "Recovery", "Transform", "Trsvd",
    "Tsvd", "TubalError", "TubalWarning", "adjoint", "background_units", "check_laws", "compare",
    "compare_completion", "complete", "compress", "contrast", "cur", "cur_pair", "cur_triplet",
    "gtsvd", "identity", "inverse", "learn", "least_squares", "load", "nearest_unitary", "pinv",
    "product", "robust_pca", "save", "singular_values", "solve", "tcholesky", "teig", "teigh",
    "texp", "tlu", "tpolar", "tqr", "transform_matrix", "trsvd", "tsvd", "tubal_rank",
]  # fmt: skip

if TYPE_CHECKING:
    from . import dask as dask
    from ._selectors import ContrastSelector as ContrastSelector
    from ._tcam import TCAM as TCAM
else:

    def __getattr__(name: str) -> object:
        """The estimators and `dask` need other packages, so they are imported when first used."""
        if name == "ContrastSelector":
            return import_module("._selectors", __name__).ContrastSelector
        if name == "TCAM":
            return import_module("._tcam", __name__).TCAM
        if name == "dask":
            return import_module(".dask", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
