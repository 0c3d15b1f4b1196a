"""Pictures of tasks and lattices."""
