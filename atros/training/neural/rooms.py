from atros.training.neural.distortions import read_room as read_room  # SHIM
