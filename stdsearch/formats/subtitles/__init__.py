"""Caption formats other than SRT and WebVTT. Each makes cues for the shared caption code."""

from stdsearch.formats.subtitles import ass, srv, ttml

FORMATS = (ttml.FORMAT, srv.FORMAT, ass.FORMAT)
