"""The algorithms of `reference` in PyTorch, whose routines take all slices in one call."""

from collections.abc import Sequence

import torch

from reference import Array, tdeim


def to_spectrum(x: Array) -> torch.Tensor:
    return torch.fft.rfft(torch.from_numpy(x), dim=2).permute(2, 0, 1).contiguous()


def to_tensor(spectrum: torch.Tensor, n3: int) -> object:
    return torch.fft.irfft(spectrum, n=n3, dim=0)


def product(tensors: Sequence[Array], _: int) -> object:
    a, b = map(to_spectrum, tensors)
    return to_tensor(a @ b, tensors[0].shape[2])


def tsvd(tensors: Sequence[Array], _: int) -> object:
    factors = torch.linalg.svd(to_spectrum(tensors[0]), full_matrices=False)
    return [to_tensor(factor, tensors[0].shape[2]) for factor in factors]


def gtsvd(tensors: Sequence[Array], _: int) -> object:
    rows, _, n3 = tensors[0].shape
    q, r = torch.linalg.qr(torch.cat([to_spectrum(x) for x in tensors], dim=1))
    u, cosines, wh = torch.linalg.svd(q[:, :rows], full_matrices=False)
    v = q[:, rows:] @ wh.mH
    sines = torch.linalg.vector_norm(v, dim=1, keepdim=True)
    return [to_tensor(factor, n3) for factor in (u, r.mH @ wh.mH, v / sines, cosines, sines)]


def cur(tensors: Sequence[Array], rank: int) -> object:
    [x] = tensors
    a = to_spectrum(x)
    u, _, vh = torch.linalg.svd(a, full_matrices=False)
    rows, columns = (tdeim(basis.resolve_conj().numpy(), rank) for basis in (u, vh.mH))
    middle = torch.linalg.pinv(a[:, :, columns]) @ a @ torch.linalg.pinv(a[:, rows])
    return x[:, columns], to_tensor(middle, x.shape[2]), x[rows]


METHODS = {"product": product, "svd": tsvd, "gsvd": gtsvd, "cur": cur}
