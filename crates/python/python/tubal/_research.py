"""Learning and ranking transforms, and recovering gaps and outliers."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._calls import Array, Transform, python_transform, run
from ._native import TubalError
from ._results import Brief, Cur

Penalty = Literal["nuclear", "log", "schatten"]
Transforms = Sequence[Transform] | Mapping[str, Transform]


@dataclass(frozen=True, repr=False, eq=False)
class Learned(Brief):
    """A learned transform, and how it was found."""

    transform: str | Array
    """Its matrix, or the name of a start that no matrix could beat."""
    loss: float
    stop: str
    history: list[float] = field(repr=False)
    curs: list[Cur] = field(repr=False)
    """The CURs that it was fitted to, if it was learned for those."""


def learn(
    *tensors: ArrayLike,
    goal: Literal["tsvd", "compress", "cur"] | None = None,
    rank: int | None = None,
    ratio: float | None = None,
    tol: float | None = None,
    select: str | None = None,
    starts: Sequence[Transform] = (),
    steps: int | None = None,
) -> Learned:
    """Fits an orthogonal transform, so that `tsvd`, `compress` or `cur` errs less on these tensors.

    Without a `goal`, a `rank` means "tsvd", and a `ratio` or `tol` means "compress". It starts from
    "dct" and "data" unless `starts` has others, and never ends worse than they are.
    """
    kind = goal or ("compress" if rank is None else "tsvd")
    options = {"rank": rank, "ratio": ratio, "tol": tol, "select": select, "steps": steps}
    found = run("learn", tensors, starts, None, kind=kind, **options)
    transform = python_transform(found.pop("transform"))
    curs = [Cur(**each, transform=transform) for each in found.pop("curs")]
    return Learned(transform, curs=curs, **found)


def _ranked(operation: str, x: ArrayLike, transforms: Transforms, **options: Any) -> Any:
    if isinstance(transforms, Mapping):
        names, transforms = list(transforms), list(transforms.values())
    else:
        names = [it if isinstance(it, str) else str(at) for at, it in enumerate(transforms)]
    lines = run(operation, [x], transforms, **options)
    return [it | {"name": names[it["name"]]} if isinstance(it["name"], int) else it for it in lines]


def compare(
    x: ArrayLike, ratio: float | Sequence[float], transforms: Transforms = ("dft", "dct", "data")
) -> list[dict[str, Any]]:
    """Ranks transforms at equal storage, beside the HOSVD and the matrix SVD, best first.

    Each line has `name`, `ratio`, `relative_error` and `stored_numbers`, ready for
    `pandas.DataFrame`. A mapping gives the transforms names of your own.
    """
    lines = _ranked("compare_compression", x, transforms, ratios=np.atleast_1d(ratio).tolist())
    return sorted(lines, key=lambda line: (line["ratio"], line["relative_error"]))


def compare_completion(
    x: ArrayLike,
    observed: float,
    transforms: Transforms = ("dft", "dct"),
    *,
    penalty: Penalty = "nuclear",
    seed: int = 0,
) -> list[dict[str, Any]]:
    """Keeps the share `observed` of the entries, and ranks transforms by the error on the rest."""
    return list(
        _ranked("compare_completion", x, transforms, share=observed, kind=penalty, seed=seed)
    )


@dataclass(frozen=True, repr=False, eq=False)
class Recovery(Brief):
    """A recovered tensor, and how it was found."""

    completed: Array
    """The input with its gaps filled. The known entries are unchanged."""
    stop: str
    estimated_rmse: float | None = None
    low_rank: Array | None = None
    sparse: Array | None = None
    multi_rank: list[int] | None = field(default=None, repr=False)
    history: list[float] | None = field(default=None, repr=False)


def _recovery(found: dict[str, Any]) -> Recovery:
    if found["stop"] != "converged":
        warnings.warn(f"not converged: {found['stop']}", RuntimeWarning, stacklevel=3)
    return Recovery(**found)


def _solve(x: ArrayLike, transform: Transform, **options: Any) -> Any:
    refit = isinstance(transform, str) and transform == "learned"
    return run("recover", [x], ["dct" if refit else transform], None, refit=refit, **options)


def complete(
    x: ArrayLike,
    *,
    penalty: Penalty | None = None,
    transform: Transform | None = None,
    noise: float | None = None,
    tol: float | None = None,
    steps: int | None = None,
    seed: int = 0,
) -> Recovery:
    """Fills the gaps of X, which are NaN or masked.

    With no `penalty`, it tries several methods on entries that it holds back, blends the best, and
    estimates its error. With one, it runs that: under "dft" for "nuclear", and otherwise under
    "learned", which is refitted as it goes. `noise` is the deviation of the known entries.
    """
    if penalty is None:
        if any(option is not None for option in (transform, noise, tol, steps)):
            raise TubalError("transform, noise, tol and steps need a penalty")
        return _recovery(run("complete", [x], [], seed=seed))
    if transform is None:
        transform = "dft" if penalty == "nuclear" else "learned"
    return _recovery(_solve(x, transform, kind=penalty, noise=noise, tol=tol, steps=steps))


def robust_pca(
    x: ArrayLike,
    *,
    penalty: Penalty = "nuclear",
    transform: Transform = "dft",
    weight: float | None = None,
    noise: float | None = None,
    tol: float | None = None,
    steps: int | None = None,
) -> Recovery:
    """Splits X, gaps or not, into `low_rank` and `sparse`. More `weight` finds fewer outliers."""
    options = {"weight": weight, "noise": noise, "tol": tol, "steps": steps}
    return _recovery(_solve(x, transform, kind=penalty, outliers=True, **options))
