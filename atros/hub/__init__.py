"""Large pretrained models from the Hugging Face hub, or from a folder in its layout. They need the extra `hub`."""
