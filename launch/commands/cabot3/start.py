"""The stages of start-up. Whatever one of them starts, the `stack` that it is given ends."""

from contextlib import ExitStack
from typing import TYPE_CHECKING

from cabot_common.files import InputError
from launch.commands.cabot3.options import Options
from launch.console.terminal import Progress, notify
from launch.runtime.bodies import check_look
from launch.runtime.damage import add_noise, by_subnet, kill_neurons
from launch.runtime.script import check_names
from world.body import Walker
from world.local import WorldConfig
from world.remote.client import RemoteWorld

if TYPE_CHECKING:  # the world's process gets going while these are imported
    from cabot.base import BaseSimulator
    from launch.runtime.recovery import RecoveringLoop


def start_world(options: Options, stack: ExitStack) -> RemoteWorld | None:
    """Set the 3D world's process going, if the body is in that. It gets ready meanwhile."""
    body, flags = stack.enter_context(options.body), options.flags
    if not isinstance(body, Walker):
        if flags.world_ticket:
            raise InputError("--world-ticket is for the 3D world, and this body has its own")
        return None
    config = options.settings.get("world", WorldConfig)
    world = RemoteWorld(body.layout, config, window=not flags.headless, ticket=flags.world_ticket)
    body.world = world
    return world


def build(options: Options, stack: ExitStack, progress: Progress) -> "BaseSimulator":
    """Describe or load the network, and build it in this process or on Ray."""
    progress.show_briefly("Building the network")
    from cabot import Simulator, compile_kernels
    from cabot.circuits import inputs
    from cabot.cluster import Cluster, Runtime, load_placement
    from cabot.cluster.ray_node.access import NO_RAY, has_ray
    from launch.commands.cabot3.cached_agent import cached_agent
    from launch.runtime.names import named_subnets

    flags, lesions = options.flags, options.lesions
    local = flags.local or not (flags.address or flags.placement or has_ray())
    if local and not flags.local:
        progress.show_briefly("")
        notify(f"note: {NO_RAY}, so this runs as with --local")
    runtime = (
        None
        if local
        else stack.enter_context(Runtime(flags.address, len(options.settings.subsystems)))
    )
    net = options.saved.net if options.saved else cached_agent(options.seed, options.settings)
    check_look(options.body, inputs(net))
    named_subnets(net, lesions, "--lesion")
    named_subnets(net, [name for name in flags.record_only if name != "all"], "--record-only")
    by_subnet(net, flags.kill, "--kill")
    check_names(options.script or (), net)
    add_noise(net, options.noise, "--noise")
    if runtime is None:
        compile_kernels(progress.show)
        return stack.enter_context(Simulator(net, lesions, profile=flags.profile))
    placement = load_placement(flags.placement, net.parts) if flags.placement else None
    return stack.enter_context(
        Cluster(net, lesions, runtime=runtime, placement=placement, progress=progress.show)
    )


def connect(
    sim: "BaseSimulator", world: RemoteWorld | None, options: Options, progress: Progress
) -> "RecoveringLoop":
    """Join the simulator to the world, in a loop that is ready for its first cycle."""
    from launch.runtime.recovery import RecoveringLoop

    flags = options.flags
    if world:
        progress.show_briefly("Waiting for the world")
        world.wait_ready()
    progress.show_briefly("")
    if world and not (flags.headless or world.has_window):
        notify("note: no display would open a window, so this runs as with --headless")
    loop = RecoveringLoop(sim.net, sim, options.body, options.settings, flags.max_cycles)
    loop.recover = not flags.no_recovery
    if options.saved:
        options.saved.restore(loop)
    kill_neurons(sim, by_subnet(sim.net, flags.kill, "--kill"))
    return loop
