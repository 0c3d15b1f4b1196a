from atros.formats.transcripts.alignments import ctm_lines as ctm_lines  # SHIM
from atros.formats.transcripts.alignments import ctm_name as ctm_name  # SHIM
