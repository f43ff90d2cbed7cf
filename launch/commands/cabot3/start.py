"""Start the world, the brain and the loop that joins them, as far as possible side by side."""

from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from launch.commands.cabot3.options import Options
from launch.console.terminal import Progress, notify
from world.remote.client import RemoteWorld

if TYPE_CHECKING:  # the world's process gets going while these are imported
    from cabot import Network
    from cabot.cluster import Runtime
    from launch.runtime.recovery import RecoveringLoop

SUBSYSTEMS = 6  # Ray's workers are started before the network exists to be counted


def start(options: Options, stack: ExitStack) -> "RecoveringLoop":
    """A loop that is ready for its first cycle. Whatever is started, `stack` ends."""
    flags = options.flags
    world = stack.enter_context(
        RemoteWorld(
            options.layout,
            options.world_config,
            window=not flags.headless,
            ticket=flags.world_ticket,
        )
    )
    with Progress() as progress:
        progress.show_briefly("Building the network")
        from cabot.cluster import Runtime
        from launch.runtime.names import named_subnets
        from launch.runtime.recovery import RecoveringLoop
        from subsystems.agent import build_agent

        runtime = None if flags.local else stack.enter_context(Runtime(flags.address, SUBSYSTEMS))
        net = options.saved.net if options.saved else build_agent(options.seed, options.settings)
        named_subnets(net, options.lesions, "--lesion")
        named_subnets(net, [name for name in flags.record_only if name != "all"], "--record-only")
        sim = stack.enter_context(_brain(net, options, runtime, progress))
        progress.show_briefly("Waiting for the world")
        world.wait_ready()
    if not (flags.headless or world.has_window):
        notify("note: no display would open a window, so this runs as with --headless")

    loop = RecoveringLoop(net, sim, world, options.settings, flags.max_cycles)
    loop.recover = not flags.no_recovery
    if options.saved:
        options.saved.restore(loop)
    return loop


def _brain(net: "Network", options: Options, runtime: "Runtime | None", progress: Progress) -> Any:
    from cabot import Simulator, compile_kernels
    from cabot.cluster import Cluster, load_placement

    flags = options.flags
    if runtime is None:
        compile_kernels(progress.show)
        return Simulator(net, lesions=options.lesions, profile=flags.profile)
    placement = load_placement(flags.placement, net.parts) if flags.placement else None
    return Cluster(
        net, lesions=options.lesions, runtime=runtime, placement=placement, progress=progress.show
    )
