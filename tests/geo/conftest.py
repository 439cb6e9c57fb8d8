import pytest
from geo.nominatim import serving
from sheets.typed_day import day

__all__ = ["day", "server"]


@pytest.fixture
def server():
    """A geocoder."""
    with serving() as server:
        yield server
