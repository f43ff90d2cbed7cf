"""A tiny agent that keeps to the body's ports, so that the launcher can be tested quickly.

It knows "left" (one turn), "walk" (until it bumps), "spin" (for ever) and "stop".
"""

import numpy as np

from cabot import FLIF
from cabot.circuits import Speech, delay
from subsystems.declared import body_of

VERBS = ("left", "walk", "spin", "stop")


def vision(circuit, settings):
    circuit.input("body.light.input", circuit.subnet("input", 2500, FLIF(threshold=0.9, decay=2)))


def parser(circuit, settings):
    words = {word: circuit.input(f"body.word.{word}") for word in (*VERBS, "unknown", "end")}
    pause = [circuit.gate("pause", any_of=words.values())]
    pause += [delay(circuit, pause[0], cycles) for cycles in range(1, 12)]
    circuit.output("next", circuit.negation("pause/next", pause))
    refused = circuit.output("outcome.refused", Speech(circuit).say(words["unknown"], ["pardon"]))
    accepted = circuit.output("accepted", circuit.gate("verdict/accepted", when=words["end"]))
    for verb in VERBS:
        heard = circuit.latch(f"heard/{verb}")
        circuit.ignite(words[verb], heard)
        circuit.extinguish([refused, accepted], heard)
        circuit.output(verb, circuit.gate(f"verdict/{verb}", when=[heard, accepted]))


def planning(circuit, settings):
    speech, bump = Speech(circuit), circuit.input("body.bump")
    replace = circuit.input("parser.accepted")
    asked = {verb: delay(circuit, circuit.input(f"parser.{verb}"), 3) for verb in VERBS}
    goals = {verb: circuit.latch(f"goal/{verb}") for verb in ("walk", "spin")}
    for verb, goal in goals.items():
        circuit.ignite(asked[verb], goal)
        circuit.extinguish(replace, goal)
    stopped = circuit.gate("report/stopped", when=replace, any_of=goals.values())

    tick = circuit.gate("clock")
    circuit.ignite([circuit.birth, delay(circuit, tick, 5)], tick)
    forward = circuit.gate("action/forward", when=[goals["walk"], tick])
    spin = circuit.gate("action", when=[goals["spin"], tick])
    circuit.output("action.forward.large", forward)
    circuit.output("action.left.large", circuit.gate("action/left", any_of=[spin, asked["left"]]))
    wall = circuit.gate("report/wall", when=[bump, goals["walk"], delay(circuit, forward, 3)])
    circuit.extinguish(wall, goals["walk"])

    turned = speech.say(asked["left"], ["round", "round", "again"])
    circuit.output("outcome.done", circuit.gate("report/done", any_of=[turned, asked["stop"]]))
    circuit.output("outcome.failed", speech.say(wall, ["wall"]))
    circuit.output("outcome.stopped", stopped)


def noise(circuit, settings):
    """Random spikes, which make the digest depend on the seed and on every cycle."""
    circuit.subnet("noise", 20, FLIF(spontaneous=0.1))


def reflex(circuit, settings):
    """In a Gymnasium body: the nth action if the last sense is in the nth part of its range."""
    body, fresh = body_of(settings), circuit.input("body.fresh")
    last = [name for name in body.senses if name.startswith("observation")][-1]
    shares = np.array_split(list(body.ports_of(last).values()), len(body.actions))
    for action, ports in zip(body.actions, shares, strict=True):
        options = [circuit.input(str(port)) for port in ports]
        circuit.output(f"action.{action}", circuit.gate("action", when=fresh, any_of=options))
