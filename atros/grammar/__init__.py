"""Our own task format: templates, lists and slot types, compiled to a transducer."""
