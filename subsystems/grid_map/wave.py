"""The route: a wave that spreads backward from the goals, a move in each cycle.

It spreads over poses, which are cells with a heading, so that turns count as steps do. Of the poses
that are one move from the agent's, the first that it reaches is on a shortest route.
"""

from itertools import pairwise

from cabot_common.body import Declaration
from subsystems.grid_map.cells import AHEAD, HERE, SHEET, STEPS, Cells
from subsystems.grid_map.goals import find_goals
from subsystems.grid_map.layers import ERASE, EXCITE, SET, VETO, Layer, Layers

DETOUR = 10
"""The cycles for which a thing holds up the wave. So it is moved if that saves as many steps."""
SETTLING = 4  # cycles from a move or a question until the goals can be trusted


def find_routes(layers: Layers, cells: Cells, body: Declaration, asked: Layer) -> None:
    """Offer `route.…`, the next thing to do, afresh after each move and whenever `asked`."""
    starts = [asked, cells.clearing, *cells.actions.values()]
    settling = [layers.gate("lines", starts)]
    while len(settling) < SETTLING:
        settling.append(layers.gate("lines", settling[-1]))
    resting = layers.gate("lines", [*starts, *settling, layers.growth([cells["home"]])])
    goals = find_goals(layers, cells, body, resting)

    poses = [layers.layer(f"wave/{heading}", SHEET) for heading in STEPS]
    bare = layers.gate("ground", layers.always, cells.things, SHEET)
    through = layers.gate("wave/through", [], [bare, resting], SHEET)
    layers.link(goals.beside, through, EXCITE, DETOUR)
    for number, (pose, step) in enumerate(zip(poses, STEPS.values(), strict=True)):
        ahead = [sheet.at(step) for sheet in (pose, through, goals.frontier, *goals.wanted)]
        layers.link([*ahead, poses[number - 1], poses[number - 3]], pose, EXCITE)
        layers.link([cells.solid, resting], pose, VETO)
        layers.link(ahead, through, EXCITE, DETOUR)

    # The wave has died if it has not grown for longer than a thing could hold it up.
    alive = [resting, layers.growth([*poses, through])]
    still = [layers.gate("lines", [], alive) for _ in range(DETOUR + 5)]
    for earlier, later in pairwise([layers.always, *still]):
        layers.link(earlier, later, EXCITE)

    front, right, _, left = poses
    arrivals = {
        "there": [sheet[AHEAD] for sheet in goals.wanted],
        "forward": [front[AHEAD]],
        "left": [left[HERE]],
        "right": [right[HERE]],
        "blocked": [through[AHEAD]],
        "none": still[-1:],
    }
    answers = {name: layers.gate(f"route/{name}", when) for name, when in arrivals.items()}
    for name, answer in answers.items():  # those that are first stay on, and shut out the rest
        layers.link([*answers.values()], answer, VETO)
        layers.link(answer, answer, SET)
        layers.link([*starts, *settling], answer, ERASE)
        layers.link(answer, resting, EXCITE)
        layers.output(f"route.{name}", answer)
