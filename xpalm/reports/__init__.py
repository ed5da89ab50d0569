"""A result as one HTML page that can be sent on.

`answers` has the words and the tables. Here `pictures` adds the figures, `provenance` says how the inputs were read and
how to repeat the run, and `page` fills the template with them.
"""

from .of_a_result import report

__all__ = ["report"]
