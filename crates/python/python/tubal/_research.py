"""Learning a transform."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_tensor
from ._axes import Axes
from ._calls import Learning, Preparation, Slices, Transform, check_counts, from_native
from ._display import Brief
from ._inputs import Inputs
from ._native import TubalError
from ._recovery import Recovery as Recovery  # Older pickles look for it here.
from ._results import Cur
from ._selection import Selector, native_selector

Loss = Callable[[list[Array]], tuple[float, Sequence[ArrayLike]]]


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
    start: str | None = field(default=None, repr=False)
    """The name of the start that did best."""

    def _details(self) -> dict[str, Any]:
        steps, first = len(self.history) - 1, self.history[0]
        return {"start": self.start, "loss at the start": first, "steps": steps}


def _checked(loss: Loss) -> Callable[[list[Array]], tuple[float, list[Array]]]:
    def evaluate(spectra: list[Array]) -> tuple[float, list[Array]]:
        shapes, found = [x.shape for x in spectra], loss(spectra)
        is_pair = isinstance(found, tuple | list) and len(found) == 2
        if not (is_pair and isinstance(found[1], tuple | list) and np.isrealobj(found[0])):
            raise TubalError("the loss must return a real value and a list of gradients")
        gradients = [as_tensor(it) for it in found[1]]
        if [it.shape for it in gradients] != shapes:
            raise TubalError(f"the loss must return gradients of the spectra's shapes, {shapes}")
        return float(found[0]), gradients

    return evaluate


def learn(
    *tensors: ArrayLike,
    goal: Literal["tsvd", "compress", "cur"] | Loss | None = None,
    rank: int | None = None,
    ratio: float | None = None,
    tol: float | None = None,
    select: Selector | None = None,
    starts: Sequence[Transform] = (),
    steps: int | None = None,
    trust_gradient: bool = False,
    axes: Axes | None = None,
    center: bool = False,
    standardize: bool = False,
) -> Learned:
    """Fits an orthogonal transform, so that `tsvd`, `compress` or `cur` errs less on these tensors.

    Without a `goal`, a `rank` means "tsvd", and a `ratio` or `tol` means "compress". It starts from
    "dct" and "data" unless `starts` has others, and never ends worse than they are.

    The goal may be a loss of your own. That is given a list of the tensors' spectra, and returns
    its value and a list of its gradients; that of ‖X̂‖²/2 is X̂. They are first compared with
    differences, unless you `trust_gradient`. The other options are those of `tsvd`.
    """
    check_counts(rank=rank, steps=steps)
    if trust_gradient and not callable(goal):
        raise TubalError("trust_gradient is for a goal that is a function")
    goal = goal or ("compress" if rank is None else "tsvd")
    inputs, chooser = Inputs(tensors, axes), native_selector(select)
    inputs.prepare(Preparation(False, center, standardize))
    given = [inputs.native(start) for start in starts]
    learning = Learning(ratio, tol, chooser, given, steps, inputs.tube_lengths)
    if goal == "tsvd" and rank is not None:
        found = _native.learn_for_rank(inputs.tensors, rank, learning)
    elif goal == "compress" and rank is None:
        found = _native.learn_for_compression(inputs.tensors, learning)
    elif goal == "cur":
        found = _native.learn_for_cur(inputs.tensors, Slices(rank, tol, select=chooser), learning)
    elif callable(goal) and rank is None:
        loss = _checked(goal)
        found = _native.learn_for_loss(inputs.tensors, loss, bool(trust_gradient), learning)
    else:
        raise TubalError(
            "learn for 'tsvd' with a rank, for 'compress' or a function without one, or for 'cur'"
        )
    transform = found.pop("transform")
    curs = [
        Cur(**parts, transform=from_native(transform), **inputs.kept(at))
        for at, parts in enumerate(found.pop("curs"))
    ]
    return Learned(from_native(transform), curs=curs, **found)
