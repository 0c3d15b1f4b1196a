"""Words with their times: subtitles, CTM and TextGrid."""
