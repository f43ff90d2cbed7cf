"""A network at a game of Pong: watching somebody else play, or playing."""

from pydantic import Field

from cabot_common.files import Strict
from cabot_models.base import Setup
from cabot_models.pong.player import Mode, Player, PlayerConfig
from world.pong import SIDE, GameConfig, Pong, Rally


class WindowConfig(Strict):
    cycles_per_second: float = Field(ge=1, le=10_000)
    key_speed: float = Field(gt=0, le=SIDE)


class PongConfig(Strict):
    teaching: int = Field(ge=0)
    lesson: int = Field(ge=0, le=1000)
    game: GameConfig
    window: WindowConfig
    player: PlayerConfig


class Match:
    """Only the picture passes from the game to the network, and only a height passes back.

    Attributes:
        watched: The rallies that a teacher played.
        played: Those that the network played.
    """

    def __init__(self, setup: Setup) -> None:
        self.config = setup.settings.get("pong", PongConfig)
        self.player = Player(self.config.player, setup.seed, setup.learning)
        self.game = Pong(self.config.game, self.player.sim.net.rng("pong game"))
        self.watched: list[Rally] = []
        self.played: list[Rally] = []
        self.set(Mode.WATCHING)

    def set(self, mode: Mode) -> None:
        self.mode = mode
        self.player.set(mode)
        self.game.pause = self.config.lesson if mode is Mode.PRACTISING else 0

    def watch(self, aim: float | None, hidden: range = range(0)) -> None:
        """One cycle of a teacher's play, unseen if the ball's middle is in a hidden row."""
        self.player.see(self.game.picture() & (int(self.game.ball) not in hidden))
        if rally := self.game.step(aim):
            self.watched.append(rally)

    def watch_script(self, mirror: bool = False, hidden: range = range(0)) -> None:
        """One cycle of a teacher who keeps level with the ball, or with its mirror image."""
        self.watch(SIDE - self.game.ball if mirror else self.game.ball, hidden)

    def play(self) -> Rally | None:
        """One cycle of the network's own play."""
        if rally := self.game.step(self.player.see(self.game.picture())):
            self.played.append(rally)
        return rally

    def play_rally(self) -> Rally:
        while not (rally := self.play()):
            pass
        return rally
