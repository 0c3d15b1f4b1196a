"""Trains a GMM-HMM from recordings and transcripts. `recipe.py` has the stages."""
