"""The calls that run a network, give it input and read it."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from cabot import checks
from cabot.backend.state import State, combine_hashes, conditions
from cabot.base.back_end import BackEnd, Output
from cabot.base.schedule import PREFIXES, Schedule
from cabot.checks import Floats, Indices
from cabot.display.progress import progress_bar
from cabot.equations import check_weights
from cabot.groups import Group, Subnet
from cabot.interrupts import Uninterrupted
from cabot.io import archive
from cabot.io.storage import Location, Rules, load, save
from cabot.probes import Probe, Recorder, Timing, Trace, Watch
from cabot.projection import Projection


class BaseSimulator(BackEnd):
    """A running network, wherever it runs. It checks each call, and passes it to the back end."""

    # Running

    @property
    @abstractmethod
    def cycle(self) -> int:
        """How many cycles have been run, which is also the number of the next."""

    @property
    def learning(self) -> bool:
        """Whether weights change in the cycles to come."""
        return self._learning

    @learning.setter
    def learning(self, on: bool) -> None:
        self._learning = checks.truth("learning", on)
        self._apply_learning()

    @property
    def lesions(self) -> list[str]:
        """The subnets that are lesioned by name. Assign parts or subnets to replace them."""
        return _Lesions(self._lesions)

    @lesions.setter
    def lesions(self, names: Iterable[str]) -> None:
        found = sorted(self._net.find(names))
        for name in found:
            self._check_known(self._net.subnets[name])
        if found != self._lesions:
            with Uninterrupted():
                self._lesions = found
                self._apply_lesions()

    def step(self) -> None:
        """Run one cycle."""
        if self._recorders or self._schedule:
            with Uninterrupted():
                self._run_batch(1)
        else:
            self._advance(1)

    def run(self, cycles: int, progress: bool = False) -> None:
        """Run some cycles. Ctrl-C stops it between two.

        Args:
            cycles: How many.
            progress: Whether to show a bar.
        """
        left = checks.whole("cycles", cycles)
        if not (self._recorders or self._schedule or progress):
            while left:
                left -= self._advance(left)
            return
        most = 1 + left // 200 if progress else left
        with progress_bar(left, progress) as show, Uninterrupted() as ctrl_c:
            while left:
                done = self._run_batch(min(left, most))
                left -= done
                show(done)
                ctrl_c.check()

    def _run_batch(self, most: int) -> int:
        """Run as far as the next timed input or sample, and return how many cycles that was."""
        if self._closed:
            return self._advance(most)  # which refuses, before any input has been taken
        cycle = self.cycle
        for recorder in self._recorders:
            if not recorder.recording:
                self._set_recorders([each for each in self._recorders if each is not recorder])
            elif recorder.every - cycle % recorder.every < most:
                most = recorder.every - cycle % recorder.every
        if self._schedule:
            most = max(min(most, self._schedule.quiet_cycles(cycle)), 1)
            for group, currents in self._schedule.take(cycle):
                if currents is None:
                    self._write("force", group, np.array(True))
                else:
                    self._write("pulse", group, np.broadcast_to(currents, len(group)))
        done = self._advance(most)
        for recorder in self._recorders:
            if (cycle + done) % recorder.every == 0:
                recorder.record(
                    cycle + done - 1, getattr(self, recorder.quantity)(recorder.subject)
                )
        return done

    def reset(self, keep_weights: bool = False) -> None:
        """Go back to cycle 0, as built.

        Args:
            keep_weights: Whether the weights stay as they now are.
        """
        with Uninterrupted():
            self._reset(checks.truth("keep_weights", keep_weights))
            self._schedule = Schedule()
            self.lesions, self.learning = self._as_built

    @abstractmethod
    def finish_learning(self) -> None:
        """Learn from the last cycle's spikes now, and not as the next begins. No result changes.

        Only simulators of single parts need it: all must, when one's weights are set or frozen.
        """

    # Input

    def drive(self, group: Group, current: ArrayLike) -> None:
        """Add a current in every cycle, until driven anew.

        Args:
            group: The neurons.
            current: One number, or one for each neuron.
        """
        self._check(group)
        values = checks.numbers("current", current)
        self._write("drive", group, checks.one_or_each("current", values, len(group)))

    def clamp(self, group: Group, on: ArrayLike = True) -> None:
        """Make neurons fire in every cycle, or release them.

        Args:
            group: The neurons.
            on: One truth value, or one for each neuron.
        """
        self._check(group)
        values = np.asarray(on)
        if values.dtype != np.bool_ and not np.isin(checks.numbers("on", values), (0, 1)).all():
            raise ValueError("on must be True or False; to clamp some neurons, index the group")
        self._write("clamp", group, checks.one_or_each("on", values, len(group)))

    def play(self, group: Group, currents: ArrayLike) -> None:
        """Add currents to the input, a row a cycle from the next cycle on.

        Args:
            group: The neurons.
            currents: An array of cycles by neurons. One column serves for all.
        """
        self._check(group)
        self._schedule.play(group, self.cycle, checks.rows("currents", currents, len(group)))

    def fire_at(self, group: Group, cycles: ArrayLike, neurons: ArrayLike) -> None:
        """Make these spikes happen. They are numbered as `Probe.raster` numbers them.

        Args:
            group: The neurons.
            cycles: The cycle of each spike.
            neurons: Its neuron, within the group.
        """
        self._check(group)
        self._schedule.force(group, *checks.spikes(cycles, neurons, self.cycle, len(group)))

    def lesion(self, group: Group) -> None:
        """From the next cycle these neurons never fire, even if clamped.

        Args:
            group: The neurons.
        """
        self._check(group)
        self._write("lesioned", group, np.array(True))

    def heal(self, group: Group) -> None:
        """From the next cycle these neurons can fire again, however they were lesioned.

        Args:
            group: The neurons.
        """
        subnet = self._check(group)
        with Uninterrupted():
            covering = [name for name in self._lesions if subnet.name in self._net.find(name)]
            if covering and len(group):  # their other neurons stay lesioned, but singly
                for name in covering:
                    self.lesion(self._net.subnets[name])
                self.lesions = [name for name in self._lesions if name not in covering]
            self._write("lesioned", group, np.array(False))

    def set_weights(self, projection: Projection, values: ArrayLike) -> None:
        """Replace a projection's weights.

        Args:
            projection: What `Network.connect` returned.
            values: One number, or one for each of `projection.synapses()`.
        """
        self._check_projection(projection)
        count = self._synapse_counts[projection] or len(projection.synapses().weights)
        self._synapse_counts[projection] = count
        weights = checks.one_or_each("values", checks.numbers("values", values), count)
        if projection.learning:
            check_weights(projection.learning, weights)
        with Uninterrupted():
            self._set_weights(projection, weights.astype(np.float32))

    def freeze(self, projection: Projection) -> None:
        """Stop one projection's learning, from the next cycle until `thaw` or `reset`.

        Args:
            projection: One that has a rule.
        """
        self._freeze(projection, True)

    def thaw(self, projection: Projection) -> None:
        """Let a frozen projection learn again, whenever `learning` is on.

        Args:
            projection: One that has a rule.
        """
        self._freeze(projection, False)

    def _freeze(self, projection: Projection, frozen: bool) -> None:
        self._check_projection(projection)
        if projection.learning is None:
            raise ValueError("that projection has no learning rule, so its weights are fixed")
        with Uninterrupted():
            self._set_frozen(projection, frozen)

    def receive(self, subnet: Subnet | str, indices: ArrayLike) -> None:
        """Give a simulator of one part the last spikes of another. They stand until replaced.

        Args:
            subnet: One that runs elsewhere, or its name.
            indices: The neurons that fired, sorted.
        """
        name = subnet if isinstance(subnet, str) else subnet.name
        if name not in self._net.subnets:
            raise checks.unknown("subnet", name, self._net.subnets)
        raise ValueError(f"{name} runs here, so its spikes cannot be received")

    # Output

    @abstractmethod
    def fired(self, group: Group) -> Indices:
        """The neurons that fired in the last cycle: sorted, and relative to the group.

        Args:
            group: The neurons.
        """

    def activation(self, group: Group) -> Floats:
        """Each neuron's A, which is 0 just after a spike.

        Args:
            group: The neurons.
        """
        return self._read_group("activation", group)

    def fatigue(self, group: Group) -> Floats:
        """Each neuron's F.

        Args:
            group: The neurons.
        """
        return self._read_group("fatigue", group)

    def lesioned(self, group: Group) -> NDArray[np.bool_]:
        """For each neuron, whether it is lesioned, singly or by its subnet's name.

        Args:
            group: The neurons.
        """
        return self._read_group("lesioned", group) | (group.subnet.name in self._lesions)

    def _read_group(self, kind: Output, group: Group) -> NDArray[Any]:
        values = self._read(kind, self._check(group))
        return values.copy() if group is group.subnet else values.take(group.indices)

    def weights(self, projection: Projection) -> Floats:
        """A copy of the present weights, in the order of `projection.synapses()`.

        Args:
            projection: What `Network.connect` returned.
        """
        self._check_projection(projection)
        with Uninterrupted():
            return self._weights(projection)

    def matrix(self, source: Group, target: Group) -> csr_array:
        """The present weights between two groups, as a scipy sparse array.

        Args:
            source: The neurons of its rows.
            target: Those of its columns.
        """
        rows, columns = self._check_known(source), self._check(target)
        with Uninterrupted():
            return self._matrix(rows, columns)[source.indices][:, target.indices]

    def probe(self, group: Group) -> Probe:
        """Record the group's spikes in every cycle from now on.

        Args:
            group: The neurons.
        """
        self._check(group)
        probe = Probe(group, self.cycle)
        self._set_recorders([*self._recorders, probe])
        return probe

    def trace(self, subject: Group | Projection, quantity: str, every: int = 1) -> Trace:
        """Record a quantity from now on.

        Args:
            subject: A group or a projection.
            quantity: A group's "activation" or "fatigue", or a projection's "weights".
            every: A sample is taken whenever a cycle brings `cycle` to a multiple of this.
        """
        every = checks.whole("every", every, 1)
        if quantity not in ("activation", "fatigue", "weights"):
            raise checks.unknown("quantity", quantity, ["activation", "fatigue", "weights"])
        trace = Trace(subject, quantity, every, width=len(getattr(self, quantity)(subject)))
        self._set_recorders([*self._recorders, trace])
        return trace

    def watch(self, groups: Iterable[Group]) -> Watch:
        """Prepare to count the spikes of many groups at once, in most cycles.

        Args:
            groups: Those whose spikes `Watch.counts` will count.
        """
        groups = [groups] if isinstance(groups, Group) else list(groups)
        for group in groups:
            self._check(group)
        return Watch(groups, self._counter)

    @property
    @abstractmethod
    def spikes(self) -> int:
        """How many spikes there have been here since cycle 0."""

    @property
    @abstractmethod
    def hashes(self) -> dict[str, int]:
        """For each subnet that runs here, a hash of its spikes in every cycle since cycle 0."""

    def digest(self) -> str:
        """A hash of every spike since cycle 0."""
        return combine_hashes(self.hashes)

    @abstractmethod
    def profile(self) -> dict[str, Timing]:
        """How each part has spent the time from the first cycle to the last."""

    # State

    def state(self) -> State:
        """A copy of everything that running changes, and of the input that has been given."""
        return self._capture() | self._schedule.state(self.cycle)

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        """Go on from a state, or refuse it and change nothing. `learning` and `lesions` stay.

        Args:
            state: What `state()` gave for the same network. A part takes its own keys from it.
        """
        self._restore_by(self._restore, state)

    def _restore_by(self, put: Callable[[State], None], state: Mapping[str, NDArray[Any]]) -> None:
        if not isinstance(state, Mapping):
            raise TypeError(f"expected what `state()` gives, not {state!r}")
        schedule = Schedule.from_state(state, self._own)
        with Uninterrupted():
            put({key: array for key, array in state.items() if not key.startswith(PREFIXES)})
            self._schedule = schedule

    def save(self, path: Location, extra: Any = None) -> None:
        """Write the network and its state to a file, as `cabot.save` does.

        Args:
            path: The file.
            extra: Anything that JSON can hold.
        """
        self.check_whole("saved")
        save(path, self._net, self.state(), extra)

    @classmethod
    def load(cls, path: Location, threads: int = 1, *, rules: Rules = (), **options: Any) -> Self:
        """Go on from a file. Its network is the result's `net`.

        Args:
            path: What `save` wrote.
            threads: How many share each cycle.
            rules: The classes of the user's own rules that it was saved with.
            options: Other arguments of the class.
        """
        net, state, _ = load(path, rules)
        lesions, learning = conditions(state)
        if unknown := set(lesions) - net.subnets.keys():
            raise archive.damaged(Path(path), f"it has no subnet {min(unknown)!r} to lesion")
        options = {"lesions": lesions, "learning": learning, **options}
        sim = cls(net, threads=threads, **options)
        try:
            sim.restore(state)
        except (TypeError, ValueError) as error:
            sim.close()
            raise archive.damaged(Path(path), error) from error
        return sim

    def _set_recorders(self, recorders: list[Recorder]) -> None:
        self._recorders = recorders


class _Lesions(list[str]):
    """A list that refuses to be changed in place, since the simulator would not hear of it."""

    def _refuse(self, *arguments: object) -> NoReturn:
        raise TypeError("assign the whole list instead: sim.lesions = [...]")

    append = extend = insert = remove = pop = clear = __setitem__ = __delitem__ = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)
