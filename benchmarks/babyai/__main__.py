"""How often the BabyAI agent passes each level, and its steps beside those of minigrid's own bot.

    python -m benchmarks.babyai --seed 10000
    python -m benchmarks.babyai BossLevel --seed 10000 --kill 0.1

One agent plays every episode in turn, and is given only the observations. A random policy is the
level of chance. Speed is in processor time, and includes the level's own steps.
"""

import argparse
import resource
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from launch.gym import GymAgent
from world.babyai.level import make_level

LEVELS = """
GoToObj GoToRedBallGrey GoToRedBall GoToLocal PickupLoc PutNextLocal PutNextS7N4 GoToObjMaze GoTo
Pickup UnblockPickup Open Unlock GoToImpUnlock Synth SynthLoc GoToSeq SynthSeq BossLevel
"""
HEAD = "Level", "Passed", "Random", "Mean steps", "Times the bot's", "Steps a second"


def play(env: Any, observation: Any, policy: Callable[[Any], int]) -> tuple[Any, float, bool]:
    """The last observation and reward of an episode, and whether it was not cut short."""
    while True:
        observation, reward, terminated, truncated, _ = env.step(policy(observation))
        if terminated or truncated:
            return observation, reward, terminated


def bots_steps(level: str, seed: int) -> int | None:
    """None if the bot fails. It reads the level itself."""
    from minigrid.utils.baby_ai_bot import BabyAIBot

    env, observation = make_level(level, seed)
    bot = BabyAIBot(env)
    try:
        return env.step_count if play(env, observation, lambda _: bot.replan())[1] else None
    except AssertionError:
        return None


def by_chance(level: str, seed: int) -> bool:
    """Whether a random policy passes."""
    env, rng = make_level(level, seed)[0], np.random.default_rng(seed)
    env.gen_obs = lambda: None  # which it never looks at, and which is most of a step's cost
    return play(env, None, lambda _: rng.integers(env.action_space.n))[1] > 0


def measure(agent: GymAgent, level: str, seeds: range) -> tuple[object, ...]:
    """A row of the table. Steps are compared on the seeds that both passed."""
    passed, steps, seconds = {}, 0, 0.0
    for seed in seeds:
        env, observation = make_level(level, seed)
        began = time.process_time()
        observation, reward, terminated = play(env, observation, agent.act)
        agent.end(observation, reward, terminated)
        steps, seconds = steps + env.step_count, seconds + time.process_time() - began
        if reward:
            passed[seed] = env.step_count
        else:
            said = agent.outcome and f"{agent.outcome['status']}: {agent.outcome['reply']}"
            print(f"  {level}, seed {seed}: {env.mission}; {said}", flush=True)
    bots = {seed: count for seed in passed if (count := bots_steps(level, seed))}
    ratio = f"{sum(map(passed.__getitem__, bots)) / sum(bots.values()):.2f}" if bots else ""
    chance = sum(by_chance(level, seed) for seed in seeds)
    mean = f"{np.mean([*passed.values()]):.1f}" if passed else ""
    return level, f"{len(passed)} of {len(seeds)}", chance, mean, ratio, round(steps / seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("levels", nargs="*", default=LEVELS.split(), metavar="LEVEL")
    parser.add_argument("--seed", type=int, default=0, help="the first, and the brain's")
    parser.add_argument("--episodes", type=int, help="default: 100, and 300 of BossLevel")
    parser.add_argument("--kill", type=float, default=0, help="the fraction of neurons dead")
    flags = parser.parse_args()
    env = make_level(flags.levels[0], 0)[0]
    spaces = env.observation_space, env.action_space
    with GymAgent(*spaces, "babyai", flags.seed, kill=flags.kill) as agent:
        print("|", " | ".join(HEAD), "|\n|---|" + "--:|" * (len(HEAD) - 1))
        for level in flags.levels:
            count = flags.episodes or (300 if level == "BossLevel" else 100)
            row = measure(agent, level, range(flags.seed, flags.seed + count))
            print("|", " | ".join(map(str, row)), "|", flush=True)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print(f"{agent.net.neurons:,} neurons; at most {megabytes} MB")


if __name__ == "__main__":
    main()
