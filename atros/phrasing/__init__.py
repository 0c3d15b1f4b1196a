"""What a written task hears beyond its sentences: politeness, paraphrase, corrections and further commands."""
