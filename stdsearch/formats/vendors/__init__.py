"""The JSON that speech services and toolkits write."""

from stdsearch.formats.document import Format
from stdsearch.formats.vendors import (
    amazon,
    amivoice,
    assemblyai,
    azure,
    captioning,
    contact_lens,
    deepgram,
    elevenlabs,
    funasr,
    google,
    huggingface,
    openai,
    replies,
    revai,
    speechmatics,
    vosk,
    watson,
    whisper_cpp,
)

# Google's shape is also Watson's, and OpenAI's bare text is in most others, so those two come late.
FORMATS: tuple[Format, ...] = (
    whisper_cpp.FORMAT,
    captioning.JSON3_FORMAT,
    captioning.PODCAST_FORMAT,
    contact_lens.FORMAT,
    amazon.FORMAT,
    azure.FORMAT,
    deepgram.FORMAT,
    assemblyai.FORMAT,
    elevenlabs.FORMAT,
    huggingface.FORMAT,
    funasr.FORMAT,
    vosk.TRANSCRIBER_FORMAT,
    revai.FORMAT,
    speechmatics.FORMAT,
    watson.FORMAT,
    amivoice.FORMAT,
    google.FORMAT,
    vosk.FORMAT,
    openai.FORMAT,
    replies.ERROR_FORMAT,
)
