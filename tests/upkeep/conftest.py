import pytest

from tests.support.publisher import Publisher


@pytest.fixture(scope="session")
def two_stores(start_store):
    return [start_store("writable oxigraph", {}) for _ in range(2)]


@pytest.fixture
def user(tmp_path, two_stores):
    """With 60 towns, of which the target has 54."""
    return Publisher(tmp_path, *two_stores, size=60)


@pytest.fixture
def published(user):
    """The pairs, once they are in l.json, in the review sheet l.csv and in the user's store."""
    user.publish("-o", "l.csv")
    assert len(user.published()) == 54
    return user.published()
