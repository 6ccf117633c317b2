"""Which side of a hyperplane each point is on."""

import numpy as np

from ..kernels.jit import leaf


def closed_sides(axes: np.ndarray, normals: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """``normals @ axes >= offsets[:, None]``, without the matrix of floats in between."""
    inside = np.empty((len(normals), axes.shape[1]), bool)
    _compare(axes, normals, offsets, np.empty(axes.shape[1]), inside)
    return inside


@leaf
def _compare(
    axes: np.ndarray, normals: np.ndarray, offsets: np.ndarray, height: np.ndarray, out: np.ndarray
) -> None:
    for f in range(len(normals)):
        for x in range(len(height)):
            height[x] = 0.0
        for a in range(len(axes)):
            slope = normals[f, a]
            for x in range(len(height)):
                height[x] += slope * axes[a, x]
        for x in range(len(height)):
            out[f, x] = height[x] >= offsets[f]
