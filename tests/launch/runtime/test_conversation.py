from hypothesis import given, settings, strategies as st

from launch.runtime.conversation import GRACE, MOST_WORDS, Conversation


class Talk:
    """A conversation with a stand-in for the neurons that keeps to their protocol.

    It reads a word a cycle and refuses `unknown`. It obeys a line for as many cycles as its first
    word says, and its reply is that word, which shows whom an outcome was meant for.
    """

    def __init__(self, deaf=False, mute=False):
        self.deaf, self.mute = deaf, mute
        self.now, self.outcomes, self.heard = 0, [], []
        self.conversation = Conversation(self._answer)
        self._line, self._running = [], None

    def type(self, text, patience=10_000):
        return self.conversation.type(text, [*text.split(), "end"], [], self.now + patience).id

    def run(self, cycles):
        for _ in range(cycles):
            self.now += 1
            if self._running and self.now >= self._running[1]:
                self._report("done")
            if not self.deaf and (word := self.conversation.next_word()):
                self._hear(word)
            if self.now >= self.conversation.deadline:
                self.conversation.expire(self.now)

    def settle(self):
        while self.conversation.waiting():
            self.run(1)
            assert self.now < 100_000

    def _hear(self, word):
        self.heard.append(word)
        self._line.append(word)
        if word == "unknown":
            self.conversation.answered("refused", self._line[0], self.now)
        elif word == "end":
            self.conversation.accepted()
            if self._running:
                self._report("stopped")
            first = self._line[0]
            self._running = first, self.now + (int(first) if first.isdigit() else 1)
        if word in ("unknown", "end"):
            self._line = []

    def _report(self, status):
        (reply, _), self._running = self._running, None
        if not self.mute:
            self.conversation.ended(status, reply, self.now)

    def _answer(self, line, status, reply):
        self.outcomes.append((line.id, status, reply))


def test_a_refusal_closes_the_new_line_and_the_running_one_goes_on():
    talk = Talk()
    talk.type("50")
    talk.type("7 unknown never heard")
    talk.settle()
    assert talk.outcomes == [(2, "refused", "7"), (1, "done", "50")]
    assert talk.heard == ["50", "end", "7", "unknown"]


def test_a_new_command_replaces_the_running_one():
    talk = Talk()
    talk.type("50")
    talk.type("5")
    talk.settle()
    assert talk.outcomes == [(1, "stopped", "50"), (2, "done", "5")]


def test_after_a_timeout_stop_is_typed_and_its_outcomes_go_to_nobody():
    talk = Talk()
    talk.type("5000", patience=20)
    talk.settle()
    talk.type("3")
    talk.settle()
    assert talk.outcomes == [(1, "timeout", ""), (2, "done", "3")]
    assert talk.heard == ["5000", "end", "stop", "end", "3", "end"]


def test_a_timeout_does_not_stop_the_command_that_is_replacing_it():
    talk = Talk()
    talk.type("5000", patience=20)
    talk.run(18)
    talk.type("30 and then some more words")
    talk.settle()
    assert talk.outcomes == [(1, "timeout", ""), (2, "done", "30")]
    assert "stop" not in talk.heard


def test_a_line_that_times_out_half_read_is_not_obeyed():
    talk = Talk()
    talk.type("9 a b c d e", patience=2)
    talk.settle()
    assert talk.heard == ["9", "a", "unknown", "stop", "end"]


def test_giving_up_ends_even_if_nothing_listens():
    talk = Talk(mute=True)
    talk.type("5", patience=20)
    talk.settle()
    assert talk.outcomes == [(1, "timeout", "")]
    assert talk.now == 20 + GRACE


def test_an_endless_line_is_broken_off():
    talk = Talk()
    talk.type("1 " * 100_000)
    talk.settle()
    assert talk.outcomes == [(1, "refused", "1")]
    assert talk.now == MOST_WORDS + 1


def test_an_interruption_lets_the_agent_report_that_it_stopped():
    talk = Talk()
    talk.type("5000")
    talk.run(10)
    talk.type("6")
    talk.conversation.interrupt(talk.now)
    talk.settle()
    assert talk.outcomes == [(2, "timeout", ""), (1, "stopped", "5000")]


LINES = st.lists(
    st.tuples(
        st.integers(0, 30),
        st.lists(st.sampled_from(["a", "b", "c", "unknown"]), max_size=4),
        st.integers(1, 60),
        st.sampled_from(["", "", "interrupt", "restore"]),
    ),
    max_size=12,
)


@settings(max_examples=150)
@given(LINES, st.sampled_from([{}, {}, {"deaf": True}, {"mute": True}]))
def test_every_line_gets_exactly_one_outcome_and_it_is_its_own(lines, damage):
    talk = Talk(**damage)
    for id, (pause, words, patience, then) in enumerate(lines, start=1):
        talk.type(" ".join([str(3 * id), *words]), patience)
        talk.run(pause)
        if then == "interrupt":
            talk.conversation.interrupt(talk.now)
        elif then == "restore":
            talk.conversation.restore(talk.conversation.state())
    talk.settle()
    assert sorted(id for id, _, _ in talk.outcomes) == list(range(1, len(lines) + 1))
    assert all(reply == str(3 * id) for id, status, reply in talk.outcomes if status != "timeout")
