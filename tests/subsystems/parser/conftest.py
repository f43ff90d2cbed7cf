import pytest

from launch.inspect.parser_bench import ParserBench


@pytest.fixture(scope="session")
def parser():
    """One parser for many tests, so that each line also follows whatever came before it."""
    return ParserBench()


@pytest.fixture(scope="session")
def brief():
    """Frames as text, such as "turn left 90 degree; go door"."""
    order = ["act", "way", "amount", "unit", "pattern", "shape", "times", "word_row", "word_column"]

    def brief(frames):
        return "; ".join(
            " ".join(str(frame[slot]) for slot in sorted(frame, key=order.index))
            for frame in frames
        )

    return brief
