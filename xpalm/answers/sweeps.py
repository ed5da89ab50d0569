"""The answer of a sweep: of one sea, a hindcast or a voyage, by any estimator."""

from functools import partial

from . import model_limits
from .answer import Answer
from .cautions import assumed_in, doubts_of
from .findings import findings_of
from .overview import Overview
from .phrases import capital
from .question import counts_waves, in_one_sentence, parts_of_the_question
from .tables import tables_for_a_page


def _title(overview: Overview) -> str:
    result = overview.unpooled
    subject = "dangerous waves" if counts_waves(result) else str(result.attrs.get("estimator")).replace("_", " ")
    if overview.is_a_voyage:
        return capital(f"{subject} on a passage")
    return capital(subject + " over a period" * ("pooled_period" in overview.pooled.attrs))


def answer_of(overview: Overview) -> Answer:
    asked = parts_of_the_question(overview.unpooled)
    return Answer(
        title=_title(overview),
        question=in_one_sentence(asked),
        asked=asked,
        findings=findings_of(overview),
        doubts=list(doubts_of(overview)),
        assumed=list(assumed_in(overview)),
        tables=partial(tables_for_a_page, overview),
        limits=model_limits.of_an_estimator(overview.unpooled),
    )
