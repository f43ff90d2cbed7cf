"""The rooms that the map binds to taught words."""


def test_a_word_gains_and_loses_rooms_and_another_word_keeps_its_own(bench):
    memory = bench("cognitive_map")
    memory.run(10)

    def hold(request, column, here):
        """The rooms that the word recalls at the end of the request."""
        ports = ["planning.line.cell.row.1", f"planning.line.cell.column.{column}"]
        held = [*ports, f"cognitive_map.counter/here.{here}"]
        memory.ignite(*held)
        memory.run(6)
        memory.pulse(f"planning.name.{request}", cycles=9)
        rooms = [room for room in "123" if memory.is_on(f"cognitive_map.named/{room}")]
        memory.run(6)
        memory.extinguish(*held)
        memory.run(6)
        return rooms

    for column, here in (1, 1), (1, 2), (2, 3):
        hold("write", column, here)
    assert hold("read", 1, here=3) == ["1", "2"]
    hold("drop", 1, here=1)
    assert hold("read", 1, here=1) == ["2"]
    hold("erase", 1, here=1)
    assert (hold("read", 1, here=1), hold("read", 2, here=1)) == ([], ["3"])
