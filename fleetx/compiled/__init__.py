"""Using compiled code: what the kernels need from Numba, and the solves from HiGHS."""
