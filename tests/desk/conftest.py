import pytest
from desks import EXPORT, OpenDay, put_right, surroundings


@pytest.fixture
def around(tmp_path):
    return surroundings(tmp_path / "desk")


@pytest.fixture
def ready(around):
    return put_right(OpenDay.of(around, EXPORT))


@pytest.fixture
def out(ready):
    """With a plan by hand that is out."""
    ready.act("hand_out", routes={"van #1": ["1003", "1004"], "van #2": ["1001", "1007", "1006"]})
    return ready
