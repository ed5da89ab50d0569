"""All that touches the internals of Numba or LLVM. Nothing here knows about waves."""
