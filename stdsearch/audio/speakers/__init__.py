"""Who spoke when: change points, online clustering and enrolled speakers, all by delta-BIC."""

from stdsearch.audio.speakers.attribution import attribute
from stdsearch.audio.speakers.diarizer import Diarizer
from stdsearch.audio.speakers.roster import Lesson, Roster
from stdsearch.audio.speakers.rttm import read_turns, write_rttm

__all__ = ["Diarizer", "Lesson", "Roster", "attribute", "read_turns", "write_rttm"]
