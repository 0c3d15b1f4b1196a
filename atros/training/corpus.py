from atros.training.language_model import read_sentences as read_sentences  # SHIM
