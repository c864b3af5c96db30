"""Run the recognisers with no hint of the names, and write down what they heard."""

import json
import re
from dataclasses import asdict
from functools import cache
from pathlib import Path

import numpy as np
from faster_whisper import WhisperModel, decode_audio
from pocketsphinx import Decoder

from stdsearch.audio.recognizers.whisper_models import Model

WHISPER_MODELS = {"en": "openai/whisper-base", "ja": "openai/whisper-small"}


def whisper_json(audio_file: Path, language: str) -> str:
    heard, _ = whisper(WHISPER_MODELS[language]).transcribe(
        str(audio_file), language=language, word_timestamps=True, temperature=0.0
    )
    segments = [asdict(segment) for segment in heard]
    text = "".join(segment["text"] for segment in segments)
    return json.dumps({"text": text, "segments": segments, "language": language}, ensure_ascii=False) + "\n"


def pocketsphinx_ctm(audio_file: Path) -> str:
    samples = (decode_audio(str(audio_file)) * 32767).astype(np.int16)
    decoder = Decoder(loglevel="ERROR")
    decoder.start_utt()
    decoder.process_raw(samples.tobytes(), full_utt=True)
    decoder.end_utt()
    frame_rate = decoder.config["frate"]
    lines = []
    for segment in decoder.seg():
        # <sil> and [NOISE] are not words, and "the(2)" is the second pronunciation of "the".
        if segment.word.startswith(("<", "[")):
            continue
        word = re.sub(r"\(\d+\)$", "", segment.word)
        start = segment.start_frame / frame_rate
        duration = (segment.end_frame + 1 - segment.start_frame) / frame_rate
        # Its integer logarithms can round a posterior to just over 1.
        confidence = min(segment.prob, 1.0)
        lines.append(f"{audio_file.stem} 1 {start:.2f} {duration:.2f} {word} {confidence:.3f}\n")
    return "".join(lines)


@cache
def whisper(repository: str) -> WhisperModel:
    folder = Model(repository).prepared()
    return WhisperModel(str(folder), device="cpu", compute_type="int8", cpu_threads=1)
