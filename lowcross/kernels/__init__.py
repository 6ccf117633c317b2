"""The numba code that several algorithms share. Kernels work on arrays and trust their input."""
