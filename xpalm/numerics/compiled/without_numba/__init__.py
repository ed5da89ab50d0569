"""Two small kernels for callers that must not wait for Numba, which takes most of a second to load.

They are written for LLVM directly, with llvmlite's `IRBuilder`. Each loads and compiles in about a tenth of that time,
so they need no cache. Their docstrings say what they would be in Python, and `building` has what they share.
"""
