"""Let the learner loose on a Gymnasium task."""

import argparse
import json
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import fmean
from typing import Any

from tqdm import tqdm

from cabot import compile_kernels
from cabot.cluster.ray_node.access import NO_RAY, has_ray
from cabot_common.files import InputError, Settings
from cabot_common.files.changes import read_assignment
from cabot_common.files.text import printable
from launch.commands.flags import add_damage, add_lesion, at_least, check_writable, picture
from launch.console.signals import Signals
from launch.console.terminal import Progress, notify
from launch.evaluation.episodes import LearnConfig, RandomPolicy, TaskConfig, last_tenth, make, play
from launch.gym import GymAgent
from subsystems.reinforcement.config import ReinforcementConfig
from world.gym_task import describe_task

FORMAT = 1
BUILDING = "bounds", "values", "lesion", "kill", "set", "config"  # flags that a saved brain settles


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("env", metavar="ENV_ID", help="a Gymnasium id, such as CartPole-v1 or my_module:Maze-v0")
    add("--episodes", type=at_least(1), default=300, metavar="N", help="how many to play (300)")
    add("--seed", type=at_least(0), metavar="N", help="one seed gives one result (0)")
    add("--save", type=Path, metavar="FILE", help="write the brain at the end, or at Ctrl-C")
    add("--load", type=Path, metavar="FILE", help="carry on from a saved brain")
    add("--plot", type=picture, metavar="FILE", help="draw the learning curve: PNG, SVG or PDF")
    add("--json", action="store_true", help="print the results as JSON")
    add("--local", action="store_true", help="run in this process, which is faster than on Ray")
    meaning = "show every Nth episode in the task's own window (10)"
    add("--show", type=at_least(1), nargs="?", const=10, metavar="N", help=meaning)
    meaning = "a low and a high for each dimension of a Box, in place of its own"
    add("--bounds", type=float, nargs="+", metavar="X", help=meaning)
    meaning = "the range of the discounted return; by default it is guessed from random play"
    add("--values", type=float, nargs=2, metavar=("LOW", "HIGH"), help=meaning)
    meaning = "an argument for the environment, such as is_slippery=true; repeatable"
    add("--option", action="append", default=[], metavar="KEY=VALUE", help=meaning)
    add_lesion(add)
    add_damage(add, "kill")


def run(args: argparse.Namespace) -> int:
    if args.save:
        check_writable(args.save, "--save", replaced=True)
    task = _task(args)
    with Signals() as signals, ExitStack() as stack:
        env = stack.enter_context(make(args.env, **task.options))
        shown = stack.enter_context(_window(args.env, task)) if args.show else None
        agent, chance = _start(args, task, env, stack)
        seed = agent.net.seed if args.seed is None else args.seed
        first, began, episodes = agent.body.episodes, time.monotonic(), []
        signals.deferring = True
        try:
            with tqdm(range(args.episodes), unit=" episodes", disable=None, leave=False) as bar:
                for n in bar:
                    world = shown if shown and n % args.show == 0 else env
                    rewards = play(agent, world, seed, first + n, lambda: signals.status)
                    if signals.status:
                        break
                    episodes.append(rewards)
                    bar.set_postfix_str(f"return {sum(rewards):.4g}", refresh=False)
        finally:  # what was learnt outlasts an error in the environment
            seconds = time.monotonic() - began
            if args.save:
                agent.save(args.save)
        returns, steps = [sum(each) for each in episodes], [len(each) for each in episodes]
        result = {
            "format": FORMAT,
            "env": args.env,
            "options": task.options,
            "seed": seed,
            "values": agent.body.task.values,
            "first_episode": first + 1,
            "returns": returns,
            "steps": steps,
            "last_tenth": fmean(last_tenth(returns)) if returns else None,
            "random": chance.mean,
            "random_episodes": len(chance.episodes),
            "steps_per_second": round(sum(steps) / seconds),
            "neurons": agent.net.neurons,
            "digest": agent.sim.digest(),
        }
    if args.json or returns:
        print(json.dumps(result, default=str) if args.json else _report(result))
    if args.plot and returns:
        from launch.plots.learning import draw_curve

        draw_curve(returns, first + 1, chance.mean, _title(result)).savefig(args.plot, dpi=110)
    return signals.status


def _task(args: argparse.Namespace) -> TaskConfig:
    """What the settings say of the task, under the flags."""
    known = args.settings.get("learn", LearnConfig).tasks.get(args.env, TaskConfig())
    options = dict(known.options)
    for option in args.option:
        key, equals, value = option.partition("=")
        if not (equals and key.isidentifier()):
            raise InputError(f"--option {printable(option)}: write KEY=VALUE")
        value = value.lower() if value in ("True", "False") else value
        options |= read_assignment(f"options.{key}={value}")[1]["options"]
    given = args.bounds or ()
    if len(given) % 2:
        raise InputError("--bounds: give two numbers, a low and a high, for each dimension")
    bounds = list(zip(given[::2], given[1::2], strict=True)) or known.bounds
    values = args.values or known.values
    return known.model_copy(update={"options": options, "bounds": bounds, "values": values})


def _window(name: str, task: TaskConfig) -> Any:
    from gymnasium.error import DependencyNotInstalled

    env = make(name, **task.options | {"render_mode": "human"})
    try:
        env.reset()  # which draws it
    except DependencyNotInstalled as error:
        raise InputError(f"--show: {error}") from error
    return env


def _start(
    args: argparse.Namespace, task: TaskConfig, env: Any, stack: ExitStack
) -> tuple[GymAgent, RandomPolicy]:
    spaces, local = (env.observation_space, env.action_space), args.local or not has_ray()
    if local and not args.local:
        notify(f"note: {NO_RAY}, so this runs as with --local")
    if args.load and (flag := next((flag for flag in BUILDING if getattr(args, flag)), None)):
        raise InputError(f"--{flag} cannot go with --load, since a saved brain keeps its own")
    if not args.load:
        describe_task(*spaces, task.bounds, task.values)  # which refuses before anything is slow
    with Progress() as progress:
        compile_kernels(progress.show)
        progress.show_briefly("Building the network" if local else "Starting Ray")
        if args.load:
            agent = stack.enter_context(GymAgent.load(args.load, args.agent, local=local))
            if not agent.body.task.fits(*spaces):
                raise InputError(f"{args.load}: is a brain for other spaces than {args.env}'s")
            return agent, RandomPolicy(env, agent.net.seed)
        chance, settings = RandomPolicy(env, args.seed or 0), Settings(args.config, args.set)
        discount = settings.get("reinforcement", ReinforcementConfig).actor_critic.discount
        agent = GymAgent(
            *spaces,
            args.agent or "learner",
            args.seed or 0,
            args.lesion,
            args.kill,
            task.bounds,
            task.values or chance.values(discount),
            settings=settings,
            local=local,
        )
        return stack.enter_context(agent), chance


def _title(result: dict[str, Any]) -> str:
    options = [f"{key}={value}" for key, value in result["options"].items()]
    return printable(", ".join([result["env"], *options, f"seed {result['seed']}"]))


def _report(result: dict[str, Any]) -> str:
    returns, first = result["returns"], result["first_episode"]
    low, high = result["values"]
    lines = [f"{_title(result)}: {result['neurons']:,} neurons, values from {low:g} to {high:g}"]
    lines.append(f"{'episodes':>14}  mean return")
    width = len(last_tenth(returns))
    for end in sorted(range(len(returns), 0, -width)):
        start = max(end - width, 0)
        lines.append(
            f"{f'{first + start}-{first + end - 1}':>14}  {fmean(returns[start:end]):11.2f}"
        )
    lines.append(f"{'at random':>14}  {result['random']:11.2f}")
    lines.append(f"{sum(result['steps']):,} steps, at {result['steps_per_second']:,} a second")
    return "\n".join(lines)
