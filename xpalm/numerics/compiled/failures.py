"""Tells a failure of the compiler from all other errors. This module can be imported without Numba."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import PalmError


class CompilerError(Exception):
    """Numba cannot be imported, or cannot declare or compile a kernel. Its own error is the cause."""


def blamed(error: Exception, what_failed: str, earlier: BaseException | None) -> BaseException:
    """What to raise for an error that came out of Numba: a `CompilerError`, unless another Numba would not mend it.

    Numba wraps errors in its own, so their whole chain is searched. It ends at `earlier`, the error that the caller was
    already handling, if any.
    """
    seen = [earlier]
    link: BaseException | None = error
    while link is not None and link not in seen:
        if isinstance(link, MemoryError | PalmError | CompilerError):
            return link
        seen.append(link)
        link = link.__cause__ or link.__context__

    first_line = str(error).strip().partition("\n")[0]
    failure = CompilerError(f"{what_failed} ({type(error).__name__}: {first_line})")
    failure.__cause__ = error
    return failure


@contextmanager
def blamed_on_the_compiler(what_failed: str) -> Iterator[None]:
    """For code that does nothing but call on Numba or llvmlite."""
    earlier = sys.exception()
    try:
        yield
    except Exception as error:
        raise blamed(error, what_failed, earlier)  # noqa: B904 (`blamed` sets the cause)
