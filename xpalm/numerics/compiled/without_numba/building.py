"""Loops and loads in LLVM's instructions, and turning a module of those into a function that Python can call."""

import ctypes
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from llvmlite import binding, ir

Array = np.ndarray[Any, np.dtype[Any]]

DOUBLE = ir.DoubleType()
INDEX = ir.IntType(64)

_lock = threading.Lock()  # LLVM compiles one thing at a time


@contextmanager
def loop(builder: Any, count: Any) -> Iterator[Any]:
    """Emits `for index in range(count)` round what is emitted within. The count must be at least 1."""
    before = builder.block
    body = builder.append_basic_block("loop")
    builder.branch(body)
    builder.position_at_end(body)
    index = builder.phi(INDEX)
    index.add_incoming(INDEX(0), before)

    yield index

    following = builder.add(index, INDEX(1))
    index.add_incoming(following, builder.block)
    after = builder.append_basic_block("after")
    builder.cbranch(builder.icmp_signed("<", following, count), body, after)
    builder.position_at_end(after)


def load(builder: Any, start: Any, offset: Any, kind: Any) -> Any:
    """A number or a vector of this `kind`, from `offset` elements after `start`."""
    pointer = builder.bitcast(builder.gep(start, [offset]), kind.as_pointer())
    return builder.load(pointer, align=4, typ=kind)


def compiled(module: Any) -> Callable[..., None]:
    """The module's first function, for this processor. It runs without the GIL.

    It takes integers, and arrays where it has pointers. Their types, sizes and layouts are not checked.
    """
    function = module.functions[0]
    with _lock:
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
            cpu=binding.get_host_cpu_name(), features=binding.get_host_cpu_features().flatten(), jit=True
        )
        parsed = binding.parse_assembly(str(module), binding.create_context())
        parsed.verify()
        engine = binding.create_mcjit_compiler(parsed, machine)
        engine.finalize_object()

    types = [ctypes.c_int64 if argument.type == INDEX else ctypes.c_void_p for argument in function.args]
    machine_code: Any = ctypes.CFUNCTYPE(None, *types)(engine.get_function_address(function.name))
    machine_code.engine = engine  # which owns the memory that the code lies in

    def call(*arguments: int | Array) -> None:
        machine_code(*(value.ctypes.data if isinstance(value, np.ndarray) else value for value in arguments))

    return call
