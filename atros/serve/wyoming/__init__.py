"""The Wyoming protocol, by which Home Assistant asks for wake words, speech to text and intents."""

from atros.serve.wyoming.connections import Wyoming

__all__ = ["Wyoming"]
