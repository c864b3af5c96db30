"""Whisper, by faster-whisper, kept from looping and from inventing words."""

import os
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from stdsearch.audio.recognizers.engines import LANGUAGES, RecognizerError, running
from stdsearch.audio.recognizers.timing import Span, in_order, overlap, span_of, speech_of, within_speech
from stdsearch.audio.recognizers.whisper_models import Model
from stdsearch.audio.recognizers.whisper_prompts import is_echo, prompt_of, split_hot_words
from stdsearch.audio.sound import RATE, Passage, Samples
from stdsearch.phonetics import PROFILES
from stdsearch.transcript import Kind, Word

DEFAULT_SIZE = "small"
_BEAM = 5
_FRAMES, _FRAME = 3000, 160
# OpenAI's test for a window without speech.
_NO_SPEECH, _LEAST_LOG_PROBABILITY = 0.6, -1.0
# A phrase said this often in a row, for this many tokens in all, is a loop. People stop sooner.
_LOOP_REPEATS, _LOOP_TOKENS = 3, 16
# Whisper may stop early. It listens again while this many seconds of speech are left.
_LEFT_OVER, _MAX_WINDOWS = 1.5, 4
# A word that reaches fewer seconds into a stretch only brushes it.
_FOOTHOLD = 0.15
# Learnt from the ends of videos, and written for music and noise. It also matches nothing at all.
_SIGN_OFF = re.compile("(?:ご視聴ありがとうございました|thank(?:s|you)forwatching)*")


class Whisper:
    """`SIZE`, `FOLDER` or `REPOSITORY`, then `,hotwords=PATH` if any.

    It never samples, so the same passage gives the same words.
    """

    kind = Kind.WORD

    def __init__(self, argument: str) -> None:
        source, self._hot_words = split_hot_words(argument)
        self._source = Model.parse(source or DEFAULT_SIZE)
        self.name = self._source.name
        self.languages = frozenset({"en"}) if self._source.is_english_only else LANGUAGES
        self._last: tuple[Samples, Any] | None = None

    def identify(self, passage: Passage) -> Mapping[str, float]:
        with running(self):
            if len(self.languages) == 1 or not _is_audible(passage.samples):
                return {}
            found = dict(self._model.model.detect_language(self._encoded(passage.samples))[0])
            shares = {language: found[f"<|{language}|>"] + 1e-12 for language in sorted(self.languages)}
            return {language: share / sum(shares.values()) for language, share in shares.items()}

    def recognize(self, passage: Passage, language: str) -> list[Word]:
        words: list[Word] = []
        start, speech = passage.start, speech_of(passage)
        with running(self, language):
            for _ in range(_MAX_WINDOWS):
                heard = within_speech(self._window(passage, start, language), passage)
                words += heard
                reached = span_of(heard[-1])[1] if heard else next((it for _, it in speech if it > start), 0)
                left = [(max(first, reached), end) for first, end in speech if end > reached]
                if reached <= start or sum(end - first for first, end in left) < _LEFT_OVER:
                    break
                start = max(reached, left[0][0] - 0.2)
        return in_order(words, passage)

    def _window(self, passage: Passage, start: float, language: str) -> list[Word]:
        from faster_whisper.tokenizer import Tokenizer

        model, samples = self._model, passage.between(start, passage.end)
        if not _is_audible(samples):
            return []
        tokenizer = Tokenizer(model.hf_tokenizer, model.model.is_multilingual, "transcribe", language)
        encoded = self._encoded(samples)
        written = self._written(tokenizer, encoded, len(samples) / RATE, language)
        tokens = [token for token in written if token < tokenizer.eot]
        if _SIGN_OFF.fullmatch(re.sub(r"\W", "", tokenizer.decode(tokens).lower())):
            return []
        # The alignment stretches the text over all that it is given, even where Whisper stopped early.
        heard = min(len(samples), round(_reach(written, tokenizer.timestamp_begin) * RATE))
        [pieces] = model.find_alignment(tokenizer, [tokens], encoded, min(heard // _FRAME, _FRAMES))
        return _words(pieces, start, passage, language)

    def _written(self, tokenizer: Any, encoded: Any, seconds: float, language: str) -> list[int]:
        """With the hot words as the text before, unless Whisper only reads them back."""
        words = self._hot_words.current(language) if self._hot_words else []
        if prompt := prompt_of(words, language, tokenizer.encode):
            prompted = self._tokens(tokenizer, encoded, seconds, [tokenizer.sot_prev, *prompt])
            if not is_echo(tokenizer.decode(prompted), words):
                return prompted
        return self._tokens(tokenizer, encoded, seconds, [])

    def _tokens(self, tokenizer: Any, encoded: Any, seconds: float, prompt: list[int]) -> list[int]:
        """Text and timestamps, up to any loop."""
        from faster_whisper.transcribe import get_suppressed_tokens

        longest = 48 + round(seconds * 32)
        for longest_repeat in (0, 4):  # Forbidding repeats harms real ones, so it is the second resort.
            [result] = self._model.model.generate(
                encoded,
                [[*prompt, *tokenizer.sot_sequence]],
                beam_size=_BEAM,
                # CTranslate2 writes half as many, or what the prompt leaves. A loop would otherwise run on.
                max_length=min(448, max(longest, longest // 2 + len(prompt))),
                no_repeat_ngram_size=longest_repeat,
                suppress_tokens=get_suppressed_tokens(tokenizer, [-1]),
                return_scores=True,
                return_no_speech_prob=True,
            )
            if result.no_speech_prob > _NO_SPEECH and result.scores[0] < _LEAST_LOG_PROBABILITY:
                return []
            tokens = result.sequences_ids[0]
            places = [place for place, token in enumerate(tokens) if token < tokenizer.eot]
            if (kept := before_loop([tokens[place] for place in places])) == len(places):
                return tokens
        return tokens[: places[kept]]

    def _encoded(self, samples: Samples) -> Any:
        """The last result is kept, since `recognize` follows `identify` on the same passage."""
        from faster_whisper.audio import pad_or_trim

        if self._last is None or not np.array_equal(self._last[0], samples):
            padded = pad_or_trim(samples, _FRAMES * _FRAME)
            self._last = (
                samples.copy(),
                self._model.encode(self._model.feature_extractor(padded)[:, :_FRAMES]),
            )
        return self._last[1]

    @cached_property
    def _model(self) -> Any:
        import ctranslate2
        from faster_whisper import WhisperModel
        from faster_whisper.feature_extractor import FeatureExtractor

        folder = self._source.prepared()
        # With 0, CTranslate2 obeys OMP_NUM_THREADS.
        threads = 0 if "OMP_NUM_THREADS" in os.environ else min(os.cpu_count() or 1, 4)
        for device in ["cuda", "cpu"] if ctranslate2.get_cuda_device_count() else ["cpu"]:
            try:
                model = WhisperModel(str(folder), device=device, compute_type="auto", cpu_threads=threads)
                model.feature_extractor = FeatureExtractor(feature_size=model.model.n_mels)
                if device == "cuda":  # A GPU without its libraries fails only when it is used.
                    model.encode(np.zeros((model.model.n_mels, _FRAMES), np.float32))
                return model
            except (RuntimeError, ValueError) as error:
                failure = error
        raise RecognizerError(
            f"Cannot load the model in {folder} ({failure}). Delete or replace that folder."
        )


def before_loop(tokens: Sequence[int]) -> int:
    """How many tokens to keep: all, or those up to the end of a loop's first round."""
    for start in range(len(tokens)):
        for size in range(1, (len(tokens) - start) // _LOOP_REPEATS + 1):
            end = start + max(size * _LOOP_REPEATS, _LOOP_TOKENS)
            if end <= len(tokens) and tokens[start : end - size] == tokens[start + size : end]:
                return start + size
    return len(tokens)


def _reach(tokens: list[int], first_timestamp: int) -> float:
    """Seconds that the text may cover: its last timestamp, with room for later tokens and for error."""
    reach = 0.0
    for token in tokens:
        reach = (token - first_timestamp) * 0.02 if token >= first_timestamp else reach + 0.4
    return reach + 1


def _is_audible(samples: Samples) -> bool:
    return len(samples) >= RATE / 10 and float(np.abs(samples).max()) > 1e-4


def _words(pieces: list[dict[str, Any]], offset: float, passage: Passage, language: str) -> list[Word]:
    """Punctuation joins the word before it, but not with its time, which is a pause's."""
    words: list[Word] = []
    for piece in pieces:
        # Bytes that make no character are a slip of the model's.
        raw = piece["word"].replace("\ufffd", "")
        text, is_spoken = raw.strip(), any(map(str.isalnum, raw))
        start, end = offset + float(piece["start"]), offset + float(piece["end"])
        joins = bool(words) and (not is_spoken or (PROFILES[language].is_spaced and not raw.startswith(" ")))
        if joins:
            last = words.pop()
            end = end if is_spoken else span_of(last)[1]
            words.append(Word(last.text + text, last.start, end, last.confidence))
        elif is_spoken:
            start, end = _trimmed(start, end, text, passage, is_last=bool(words) and piece is pieces[-1])
            words.append(Word(text, start, end, round(float(piece["probability"]), 3)))
    return words


def _trimmed(start: float, end: float, text: str, passage: Passage, *, is_last: bool) -> Span:
    """Whisper's alignment gives a pause to the word after it, and all that is left to the last word."""
    longest = 0.3 + sum(0.1 if it.isascii() and not it.isdigit() else 0.35 for it in text)
    speech = speech_of(passage)
    home = max(speech if is_last else speech[::-1], key=lambda it: min(overlap((start, end), it), _FOOTHOLD))
    if overlap((start, end), home) > 0:
        start, end = max(start, home[0]), min(end, home[1])
    return (start, min(end, start + longest)) if is_last else (max(start, end - longest), end)
