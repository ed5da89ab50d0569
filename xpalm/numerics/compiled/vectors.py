"""Pieces of LLVM code for vectors of any length, which the intrinsics and `without_numba` are built from."""

from typing import Any

from llvmlite import ir

INT32 = ir.IntType(32)
# Lets LLVM fuse a product with a sum into one instruction, which rounds once.
FUSED = ["contract"]


def repeated(builder: Any, scalar: Any, vector_type: Any) -> Any:
    """A vector with `scalar` in every element."""
    in_first = builder.insert_element(ir.Constant(vector_type, ir.Undefined), scalar, INT32(0))
    all_from_first = ir.Constant(ir.VectorType(INT32, vector_type.count), None)  # None stands for zeros
    return builder.shuffle_vector(in_first, in_first, all_from_first)


def sum_of_vector(builder: Any, vector: Any) -> Any:
    """The sum of a power of two of elements. The upper half is added to the lower, until one element is left."""
    count = vector.type.count
    half = count // 2
    while half:
        rotation = ir.Constant(ir.VectorType(INT32, count), [(element + half) % count for element in range(count)])
        vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, rotation))
        half //= 2
    return builder.extract_element(vector, INT32(0))
