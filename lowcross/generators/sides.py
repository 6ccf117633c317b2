"""Which side of a hyperplane each point is on."""

import numpy as np

from ..kernels.jit import jit


@jit
def closed_sides(axes: np.ndarray, normals: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """``normals @ axes >= offsets[:, None]``, without the matrix of floats in between."""
    inside = np.empty((len(normals), axes.shape[1]), np.bool_)
    height = np.empty(axes.shape[1])
    for f in range(len(normals)):
        height[:] = 0.0
        for a in range(len(axes)):
            slope = normals[f, a]
            for x in range(len(height)):
                height[x] += slope * axes[a, x]
        for x in range(len(height)):
            inside[f, x] = height[x] >= offsets[f]
    return inside
