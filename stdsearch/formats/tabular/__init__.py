"""Speech in a table: Whisper's TSV, whisper.cpp's CSV, NeMo's manifests and people's own."""

from stdsearch.formats.tabular.rows import FORMAT, MANIFEST, OTHER_TABLE, sheet_text

__all__ = ["FORMAT", "MANIFEST", "OTHER_TABLE", "sheet_text"]
