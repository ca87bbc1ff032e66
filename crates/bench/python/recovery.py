"""Completion by the nuclear norm under the DCT, in NumPy: as Lu's toolbox does it, and tuned."""

import numpy as np
import scipy.fft

from reference import Array


def to_slices(x: Array) -> Array:
    return np.ascontiguousarray(x.transpose(2, 0, 1))


def transformed(matrix: Array, slices: Array) -> Array:
    return np.asarray((matrix @ slices.reshape(len(matrix), -1)).reshape(slices.shape))


def dct_matrix(n: int) -> Array:
    return np.asarray(scipy.fft.dct(np.identity(n), norm="ortho").T)


def as_published(holed: Array) -> Array:
    """Whole SVDs, a penalty that starts from 1e-4, and a tolerance of 1e-8 on each entry."""
    is_gap, matrix = np.isnan(to_slices(holed)), dct_matrix(holed.shape[2])
    data = np.nan_to_num(to_slices(holed))
    low, fill, multiplier, penalty = data, 0 * data, 0 * data, 1e-4
    for _ in range(500):
        target = transformed(matrix, data - fill + multiplier / penalty)
        u, values, vh = np.linalg.svd(target, full_matrices=False)
        new_low = transformed(matrix.T, u * (values - 1 / penalty).clip(0)[:, None] @ vh)
        new_fill = is_gap * (data - new_low + multiplier / penalty)
        miss = data - new_low - new_fill
        change = max(abs(part).max() for part in (new_low - low, new_fill - fill, miss))
        low, fill = new_low, new_fill
        if change < 1e-8:
            break
        multiplier, penalty = multiplier + penalty * miss, min(1.1 * penalty, 1e10)
    return low.transpose(1, 2, 0)


def tuned(holed: Array) -> Array:
    """Gram matrices, a threshold that starts from the data, and a tolerance of 1e-4."""
    data, matrix = to_slices(holed), dct_matrix(holed.shape[2])
    is_wide = data.shape[1] < data.shape[2]
    data = np.ascontiguousarray(data.swapaxes(1, 2)) if is_wide else data
    is_gap = np.isnan(data)
    estimate, scaled_multiplier = (
        np.nan_to_num(data, nan=float(np.nanmean(data))),
        np.zeros(data.shape),
    )
    threshold = 0.2 * np.linalg.svd(transformed(matrix, estimate), compute_uv=False).max()
    for _ in range(500):
        target = transformed(matrix, estimate + scaled_multiplier)
        squares, v = np.linalg.eigh(target.swapaxes(1, 2) @ target)
        shares = 1 - threshold / np.sqrt(squares.clip(threshold**2))
        low = transformed(matrix.T, target @ (v * shares[:, None] @ v.swapaxes(1, 2)))
        last, estimate = estimate, np.where(is_gap, low, data)
        miss = estimate - low
        if max(np.linalg.norm(estimate - last), np.linalg.norm(miss)) < 1e-4 * np.linalg.norm(low):
            break
        scaled_multiplier, threshold = (scaled_multiplier + miss) / 1.1, threshold / 1.1
    return np.transpose(estimate.swapaxes(1, 2) if is_wide else estimate, (1, 2, 0))
