"""From words to results, and typed text through a task."""
