"""From recordings and transcripts to an acoustic model. `recipe.py` tells the story."""
