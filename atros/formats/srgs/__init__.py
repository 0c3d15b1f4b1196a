"""W3C's Speech Recognition Grammar Specification."""
