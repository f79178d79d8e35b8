import pytest


@pytest.fixture
def long(request):
    return request.config.getoption("--long")


@pytest.fixture
def study(tmp_path):
    return tmp_path / "study.cfm"
