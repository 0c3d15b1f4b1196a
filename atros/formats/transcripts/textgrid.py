from atros.formats.transcripts.alignments import textgrid_lines as textgrid_lines  # SHIM
