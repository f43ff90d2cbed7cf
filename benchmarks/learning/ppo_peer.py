"""Train Stable-Baselines3's PPO, in its own environment, and print the return of each episode."""

import json
import sys

import gymnasium
import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.monitor import Monitor

if __name__ == "__main__":
    name, options, seed, steps, most_steps = json.loads(sys.argv[1])
    torch.set_num_threads(1)
    limit = gymnasium.spec(name).max_episode_steps or most_steps
    env = gymnasium.make(name, max_episode_steps=limit, **options)
    if isinstance(env.observation_space, gymnasium.spaces.Tuple):  # which PPO does not take
        env = gymnasium.wrappers.FlattenObservation(env)
    monitor = Monitor(env)
    PPO("MlpPolicy", monitor, seed=seed, device="cpu").learn(steps)
    # It rounds the steps up to a whole batch. With no episode ended, the one under way counts.
    ended = int((np.cumsum(monitor.get_episode_lengths()) <= steps).sum())
    returns = monitor.get_episode_rewards()[: max(ended, 1)] or [sum(monitor.rewards)]
    print(json.dumps({"returns": [float(each) for each in returns]}))
