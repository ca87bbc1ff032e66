"""Third-order tensor algebra under any invertible tube transform.

A tensor is an array of shape (n1, n2, n3), and its tubes are `x[i, j, :]`. A transform multiplies
every tube by one matrix. It is a name such as "dft" or "dct", that matrix, or `Callables`.

Arrays may have any strides, and may be those of xarray or pandas. They are computed on in float32,
float64, complex64 or complex128, and other numbers are converted. Bad input raises `TubalError`,
which is a `ValueError`. A call that runs but is doubtful gives a `TubalWarning`, which is a
`RuntimeWarning`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _native
from ._algebra import (
    adjoint,
    block_circulant,
    block_diagonal,
    determinant,
    identity,
    inverse,
    least_squares,
    pinv,
    product,
    solve,
    tcholesky,
    teig,
    teigh,
    texp,
    tlu,
    tpolar,
    tqr,
)
from ._calls import Callables, Transform
from ._compare import compare, compare_completion, compare_cur
from ._compression import compress
from ._config import config_context
from ._contrast import Contrast, background_units, contrast
from ._cross import cross
from ._curs import cur, cur_pair, cur_triplet
from ._factorisations import gtsvd, trsvd, tsvd
from ._loading import load
from ._native import NonFiniteError, TubalError, TubalWarning
from ._packing import Packed
from ._reading import read
from ._recovery import Recovery, check_penalty, complete, robust_pca
from ._research import Learned, learn
from ._results import Compact, Cur, ErrorAnalysis, Gtsvd, Trsvd, Tsvd, save
from ._selection import check_selector, interpolatory_projector, select, tdeim
from ._spectra import (
    forward,
    map_eigenvalues,
    map_singular_values,
    multi_rank,
    nuclear_norm,
    singular_values,
    spectral_norm,
    threshold_singular_values,
    to_tensor,
    tubal_rank,
)
from ._transforms import (
    check_laws,
    graph_fourier,
    nearest_unitary,
    omega_circulant,
    transform_matrix,
)

__version__ = _native.VERSION

__all__ = [
    "Callables", "Compact", "Contrast", "Cur", "ErrorAnalysis", "Gtsvd", "Learned",
    "NonFiniteError", "Packed", "Recovery", "Transform", "Trsvd", "Tsvd", "TubalError",
    "TubalWarning",
    "adjoint", "background_units", "block_circulant", "block_diagonal", "check_laws",
    "check_penalty", "check_selector", "compare", "compare_completion", "compare_cur", "complete",
    "compress", "config_context", "contrast", "cross", "cur", "cur_pair", "cur_triplet",
    "determinant", "forward", "graph_fourier", "gtsvd", "identity", "interpolatory_projector",
    "inverse", "learn", "least_squares", "load", "map_eigenvalues", "map_singular_values",
    "multi_rank", "nearest_unitary", "nuclear_norm", "omega_circulant", "pinv", "product",
    "read", "robust_pca", "save", "select", "singular_values", "solve", "spectral_norm",
    "tcholesky", "tdeim", "teig", "teigh", "texp", "threshold_singular_values", "tlu", "to_tensor",
    "tpolar", "tqr", "transform_matrix", "trsvd", "tsvd", "tubal_rank",
]  # fmt: skip

if TYPE_CHECKING:
    from . import dask as dask
    from ._selectors import ContrastSelector as ContrastSelector
    from ._selectors import CurSelector as CurSelector
    from ._tcam import TCAM as TCAM
else:

    def __getattr__(name: str) -> object:
        """The estimators and `dask` need other packages, so they are imported when first used."""
        if name in ("ContrastSelector", "CurSelector"):
            return getattr(import_module("._selectors", __name__), name)
        if name == "TCAM":
            return import_module("._tcam", __name__).TCAM
        if name == "dask":
            return import_module(".dask", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
