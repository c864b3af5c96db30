"""The files of linguists' tools and forced aligners."""

from stdsearch.formats.annotations import chat, elan, textgrid

FORMATS = (textgrid.FORMAT, elan.FORMAT, chat.FORMAT)
