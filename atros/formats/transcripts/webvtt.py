from atros.formats.transcripts.subtitles import webvtt_lines as webvtt_lines  # SHIM
