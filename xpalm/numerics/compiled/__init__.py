"""All that touches Numba or LLVM. Nothing here knows about waves.

Declaring a kernel
------------------
A kernel is a Python function of loops over arrays and NamedTuples, with one of the decorators of `compiling`:

`entry_point`
    Called from Python. It is compiled at its first call, cached on disk, and runs without the GIL.
`allocating`
    Called from compiled code, and makes arrays, with the functions of `scratch`.
`helper`
    Called from compiled code, and makes none. This is the usual choice. It has no reference counting, so it compiles
    sooner.
`inlined`
    A `helper` that LLVM always pastes into its caller. For short functions in inner loops.
`step`
    Pasted in by Numba, before the types are inferred. For a named part of a longer function that is called from one
    place and calls much else: Numba optimises a function again for every level of calls above it, and a step is no
    level.

Call `keep_small()` first in any function whose loops are short or already work on lanes. It saves time in compiling.

A global that a kernel reads is compiled in as a constant. No index is checked, and division by zero gives inf or NaN.
Sums may be reordered, so the last bits of a result depend on the processor and on the compiler.

Lanes
-----
A processor can apply one instruction to several numbers at once, which is called SIMD. `lanes` makes sixteen singles
one value, so that an ordinary formula works on sixteen samples, or sixteen speeds, side by side. `rows` has two vector
loops for doubles, and `keys` gives random bits without a state.

Intrinsics
----------
Those operations are Numba *intrinsics*. An intrinsic is called while a kernel is compiled, with the Numba types of its
arguments. It returns its signature, written `result_type(*argument_types)`, and a function

    emit(context, builder, signature, values)

which writes the LLVM instructions. `values` are the arguments as LLVM values, cast to the signature's types. `builder`
is llvmlite's `IRBuilder`, and `context` knows how Numba lays out its types. `vectors` has the pieces that they share.

`without_numba` is apart from all this: two kernels that are written for LLVM directly.

The cache
---------
`caching` keeps each entry point on disk: in NUMBA_CACHE_DIR if that is set, else in `__pycache__` or, if that cannot be
written, in the user's cache. `fingerprint` makes the key from all that is compiled in. So there is never a need to
clear the cache, and an edit recompiles only the kernels that it reaches. Where the cache has nothing, `waiting` tells
the user what the wait is for.

The fallback
------------
Much of this rests on internals of Numba. If they change, the decorators and `dispatch` raise a
`failures.CompilerError`, and `numerics.availability` turns to the plain versions with one warning. So every way into a
kernel must pass through its `fast_or_plain`. A mistake in a kernel looks just the same: while you work on one, set
XPALM_REQUIRE_COMPILER=1 to see Numba's error. The tests do.
"""
