"""How much a file may hold. Past these, it is refused rather than left to exhaust the machine."""

# Also after decompression. A thousand hours of CTM is about this size.
MAX_BYTES = 256 * 2**20
# Parsed JSON takes up to 25 times the room of its text.
MAX_JSON_CHARACTERS = 64 * 2**20
# Captions and plain text hold many more words to the byte. This is some hundreds of hours.
MAX_PROSE_CHARACTERS = 16 * 2**20
MAX_LINES = 10_000_000
MAX_NESTING = 64
# Generous, because a Japanese "word" may be a whole caption.
MAX_WORD_CHARACTERS = 10_000
MAX_HOURS = 1_000
MAX_SECONDS = MAX_HOURS * 3600.0
# Also of the XML inside a .docx, which is all that is unpacked. A day-long meeting is under 20 MiB.
MAX_XML_CHARACTERS = 32 * 2**20
MAX_XML_ELEMENTS = 1_000_000
