from atros.training.neural.distortions import read_noises as read_noises  # SHIM
