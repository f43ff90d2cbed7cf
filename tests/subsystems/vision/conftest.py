import pytest

from launch.inspect.vision_bench import VisionBench


@pytest.fixture(scope="session")
def viewer():
    with VisionBench() as viewer:
        yield viewer
