"""What is said about a result, whether on a terminal or on a page."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

_MOST_COLUMNS = 13  # of values, side by side: a polar's speeds from 0 to 24 kn fit a page
_MOST_LETTERS = 110  # in those columns together


@dataclass
class Table:
    """Its cells are text. The first `labels` columns say what each row is."""

    caption: str
    cells: pd.DataFrame
    labels: int = 1

    def parts(self) -> list[pd.DataFrame]:
        """Narrow enough for a page, each with the rows' labels."""
        groups: list[list[int]] = [[]]
        letters = 0
        for place in range(self.labels, self.cells.shape[1]):
            width = 2 + max(len(str(self.cells.columns[place])), *map(len, self.cells.iloc[:, place]))
            if groups[-1] and (len(groups[-1]) == _MOST_COLUMNS or letters + width > _MOST_LETTERS):
                groups.append([])
                letters = 0
            groups[-1].append(place)
            letters += width
        return [self.cells.iloc[:, [*range(self.labels), *group]] for group in groups]

    def as_text(self) -> str:
        return f"{self.caption}:\n" + "\n\n".join(part.to_string(index=False) for part in self.parts())


@dataclass
class Answer:
    """All in whole sentences, but for `asked`, which has the parts of the question by name.

    `doubts` are what is unconverged, missing or misleading. They may name keywords, as the library's warnings do.
    """

    title: str
    question: str
    asked: dict[str, str]
    findings: list[str]
    doubts: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)  # parts of one sentence
    tables: Callable[[], list[Table]] = list  # made only if they are shown
    limits: list[str] = field(default_factory=list)  # of the model

    @property
    def assumptions(self) -> list[str]:
        return [f"Assumed: {'; '.join(dict.fromkeys(self.assumed))}."] if self.assumed else []
