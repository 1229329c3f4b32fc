import warnings

import pytest
from hypothesis import HealthCheck, settings

import minimaxlp as mm
from support import EXAMPLES

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", settings.get_profile("seeded"), derandomize=False, max_examples=3000)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def no_compiler_aside():
    """A large sweep would start one, which takes a core from the tests."""
    from minimaxlp.numeric.sweeps.machine_code import is_ready

    is_ready.__self__.was_ordered = True


@pytest.fixture(scope="session")
def example():
    return mm.read(EXAMPLES / "example1.lp")


@pytest.fixture
def quiet():
    with warnings.catch_warnings(action="ignore", category=mm.InputWarning):
        yield


@pytest.fixture(scope="session")
def machine_code():
    """A sweep does not wait for the compiler, so a test of compiled code must."""
    from minimaxlp.numeric.sweeps.machine_code import compile_now, is_ready

    compile_now()
    vars(is_ready.__self__)["is_loaded"] = True
