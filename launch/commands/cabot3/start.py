"""The stages of start-up. Whatever one of them starts, the `stack` that it is given ends."""

from contextlib import ExitStack
from typing import TYPE_CHECKING

from launch.commands.cabot3.options import Options
from launch.console.terminal import Progress, notify
from launch.runtime.damage import add_noise, by_subnet, kill_neurons
from launch.runtime.script import check_names
from world.remote.client import RemoteWorld

if TYPE_CHECKING:  # the world's process gets going while these are imported
    from cabot.base import BaseSimulator
    from launch.runtime.recovery import RecoveringLoop

SUBSYSTEMS = 6  # Ray's workers are started before the network exists to be counted


def start_world(options: Options, stack: ExitStack) -> RemoteWorld:
    """Set the world's process going. It gets ready while the network is built."""
    window, ticket = not options.flags.headless, options.flags.world_ticket
    world = RemoteWorld(options.layout, options.world_config, window=window, ticket=ticket)
    return stack.enter_context(world)


def build(options: Options, stack: ExitStack, progress: Progress) -> "BaseSimulator":
    """Describe or load the network, and build it in this process or on Ray."""
    progress.show_briefly("Building the network")
    from cabot import Simulator, compile_kernels
    from cabot.cluster import Cluster, Runtime, load_placement
    from cabot.cluster.ray_node.access import NO_RAY, has_ray
    from launch.commands.cabot3.cached_agent import cached_agent
    from launch.runtime.names import named_subnets
    from launch.runtime.receptors import check_look

    flags, lesions = options.flags, options.lesions
    local = flags.local or not (flags.address or flags.placement or has_ray())
    if local and not flags.local:
        progress.show_briefly("")
        notify(f"note: {NO_RAY}, so this runs as with --local")
    runtime = None if local else stack.enter_context(Runtime(flags.address, SUBSYSTEMS))
    net = options.saved.net if options.saved else cached_agent(options.seed, options.settings)
    check_look(net, options.layout)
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
    sim: "BaseSimulator", world: RemoteWorld, options: Options, progress: Progress
) -> "RecoveringLoop":
    """Join the simulator to the world, in a loop that is ready for its first cycle."""
    from launch.runtime.recovery import RecoveringLoop

    flags = options.flags
    progress.show_briefly("Waiting for the world")
    world.wait_ready()
    progress.show_briefly("")
    if not (flags.headless or world.has_window):
        notify("note: no display would open a window, so this runs as with --headless")
    loop = RecoveringLoop(sim.net, sim, world, options.settings, flags.max_cycles)
    loop.recover = not flags.no_recovery
    if options.saved:
        options.saved.restore(loop)
    kill_neurons(sim, by_subnet(sim.net, flags.kill, "--kill"))
    return loop
