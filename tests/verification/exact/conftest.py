import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    """The reference solutions' matrices are small, and on a busy machine threads slow them."""
    with threadpool_limits(1):
        yield
