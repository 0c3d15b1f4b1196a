from atros.formats.transcripts.subtitles import srt_lines as srt_lines  # SHIM
