"""CURVE key pairs."""

from __future__ import annotations

from dataclasses import dataclass, field

import zmq
from zmq.utils import z85

KEY_CHARACTERS = 40


def check_key(key: str) -> bytes:
    """Return a key as ZeroMQ takes it, or raise ValueError if the text is not a key."""
    if len(key) != KEY_CHARACTERS or not set(key.encode()) <= set(z85.Z85CHARS):
        raise ValueError(f"a key is {KEY_CHARACTERS} characters of Z85 text")
    return key.encode()


@dataclass(frozen=True)
class Keys:
    """One end's identity. The public key may travel anywhere; the secret one stays at home."""

    public: str
    secret: str = field(repr=False)

    @classmethod
    def generate(cls) -> Keys:
        """Make a new pair."""
        public, secret = zmq.curve_keypair()
        return cls(public.decode(), secret.decode())

    @classmethod
    def from_secret(cls, secret: str) -> Keys:
        """Complete the pair that a secret key belongs to."""
        try:
            return cls(zmq.curve_public(check_key(secret)).decode(), secret)
        except zmq.ZMQError as error:
            raise ValueError("the text is not a CURVE key") from error
