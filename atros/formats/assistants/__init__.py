"""The sentence files of other voice assistants."""
