"""Draw the manual's picture of BabyAI's window: python -m benchmarks.babyai.picture FILE"""

import os
import sys

import pygame

from launch.commands.babyai.display import SHIFTING, Display
from launch.gym import BRAINS
from launch.session import Session
from world.babyai.window import Window

EPISODE, STEPS = "BossLevel 3", 92


def main(path: str) -> None:
    os.environ["SDL_VIDEODRIVER"] = "dummy"
    with Session(agent=BRAINS["babyai"]) as session, Window(session.body, 1) as window:
        display = Display(session, window)
        session.play(f"@episode {EPISODE}")
        session.type(session.body.env.mission)
        while session.body.env.step_count < STEPS:
            session.step()
        session.idle(SHIFTING)
        display.refresh()
        pygame.image.save(pygame.display.get_surface(), path)


if __name__ == "__main__":
    main(sys.argv[1])
