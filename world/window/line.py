"""The line that the user is typing, and those typed before it."""

import re
import unicodedata
from collections import deque

from world.protocol import MAX_TEXT

HISTORY = 200  # lines


class Line:
    """A `text` with a `cursor`, which counts the characters before it."""

    def __init__(self) -> None:
        self.text, self.cursor = "", 0
        self._sent: deque[str] = deque(maxlen=HISTORY)
        self._recalled = 0  # lines back from the draft
        self._draft = ""

    def insert(self, text: str) -> None:
        """Put in as much as there is room for, without control characters."""
        text = "".join(char for char in text if unicodedata.category(char) not in ("Cc", "Cs"))
        text = text[: MAX_TEXT - len(self.text)]
        self.text = self.text[: self.cursor] + text + self.text[self.cursor :]
        self.cursor += len(text)

    def paste(self, text: str) -> None:
        """Insert text of any number of lines as part of this one. Nothing is sent until Enter."""
        self.insert(re.sub(r"[^\S ]+", " ", text.strip("\r\n")))

    def move(self, to: int) -> None:
        """Put the cursor there, or at the nearer end."""
        self.cursor = min(max(to, 0), len(self.text))

    def delete(self, to: int) -> None:
        """Rub out what lies between the cursor and there."""
        start, end = sorted((self.cursor, max(to, 0)))
        self.text, self.cursor = self.text[:start] + self.text[end:], start

    @property
    def word_before(self) -> int:
        """Where the word before the cursor starts."""
        return self.text[: self.cursor].rstrip().rfind(" ") + 1

    @property
    def word_after(self) -> int:
        """Where the word after the cursor ends."""
        return len(self.text) - len(re.sub(r"^ *[^ ]*", "", self.text[self.cursor :]))

    def recall(self, back: int) -> None:
        """Go so many lines back through those sent. Past the latest lies what was being typed."""
        recalled = min(max(self._recalled + back, 0), len(self._sent))
        if recalled != self._recalled:
            self._draft = self._draft if self._recalled else self.text
            self.text = self._sent[-recalled] if recalled else self._draft
            self.cursor, self._recalled = len(self.text), recalled

    def take(self) -> str:
        """Return the line, remember it, and start another."""
        text = self.text.strip()
        if text and not (self._sent and self._sent[-1] == text):
            self._sent.append(text)
        self.text, self.cursor, self._recalled = "", 0, 0
        return text
