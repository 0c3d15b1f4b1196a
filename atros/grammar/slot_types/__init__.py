"""The grammars of typed slots, whose paths work out the value."""
