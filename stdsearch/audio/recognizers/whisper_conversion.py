"""Converting Whisper from Hugging Face's form to CTranslate2's, whose own converter needs torch."""

import json
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from ctranslate2.specs import WhisperSpec
from safetensors.numpy import load_file
from tokenizers import Tokenizer


def convert(fetch: Callable[[str], Path], folder: Path) -> None:
    """Write a model in 8 bits. `fetch` gives one of its files by name, or raises FileNotFoundError."""
    config, generation = (
        json.loads(fetch(name).read_bytes()) for name in ("config.json", "generation_config.json")
    )
    tokenizer_file = fetch("tokenizer.json")
    layers, heads = config["decoder_layers"], config["decoder_attention_heads"]
    spec = WhisperSpec(config["encoder_layers"], config["encoder_attention_heads"], layers, heads)
    _Weights(_arrays(fetch)).fill(spec)
    spec.register_vocabulary(_vocabulary(tokenizer_file, config["vocab_size"]))
    spec.config.suppress_ids = generation.get("suppress_tokens") or []
    spec.config.suppress_ids_begin = generation.get("begin_suppress_tokens") or []
    # Where the heads that follow the audio are not named, the later layers' are the best guess.
    later = [(layer, head) for layer in range(layers // 2, layers) for head in range(heads)]
    spec.config.alignment_heads = generation.get("alignment_heads", later)
    spec.config.lang_ids = sorted(generation.get("lang_to_id", {}).values())
    spec.validate()
    spec.optimize(quantization="int8")
    spec.save(str(folder))
    shutil.copyfile(tokenizer_file, folder / "tokenizer.json")


def _arrays(fetch: Callable[[str], Path]) -> dict[str, np.ndarray]:
    try:
        files = [fetch("model.safetensors")]
    except FileNotFoundError as missing:
        try:
            shards = json.loads(fetch("model.safetensors.index.json").read_bytes())["weight_map"].values()
        except FileNotFoundError:
            raise missing from None
        files = [fetch(Path(name).name) for name in sorted(set(shards))]
    return {name: array for file in files for name, array in load_file(file).items()}


def _vocabulary(tokenizer_file: Path, size: int) -> list[str]:
    ids = Tokenizer.from_file(str(tokenizer_file)).get_vocab()
    tokens = sorted(ids, key=ids.__getitem__)
    # Older tokenizer files leave out the timestamps, which end the vocabulary, one every 20 ms.
    return tokens + [f"<|{step / 50:.2f}|>" for step in range(size - len(tokens))]


class _Weights:
    """Arrays under their Hugging Face names, and where each belongs in CTranslate2's model."""

    def __init__(self, arrays: dict[str, np.ndarray]) -> None:
        self._arrays = {name.removeprefix("model."): array for name, array in arrays.items()}

    def fill(self, spec: WhisperSpec) -> None:
        self._linear(spec.encoder.conv1, "encoder.conv1")
        self._linear(spec.encoder.conv2, "encoder.conv2")
        self._stack(spec.encoder, "encoder")
        self._stack(spec.decoder, "decoder")
        for number, layer in enumerate(spec.decoder.layer):
            self._attention(layer.attention, f"decoder.layers.{number}.encoder_attn", ["q", "kv"])
        embeddings = self._arrays["decoder.embed_tokens.weight"]
        spec.decoder.embeddings.weight = embeddings
        spec.decoder.projection.weight = self._arrays.get("proj_out.weight", embeddings)

    def _stack(self, spec: Any, name: str) -> None:
        spec.position_encodings.encodings = self._arrays[f"{name}.embed_positions.weight"]
        self._norm(spec.layer_norm, f"{name}.layer_norm")
        for number, layer in enumerate(spec.layer):
            prefix = f"{name}.layers.{number}"
            self._attention(layer.self_attention, f"{prefix}.self_attn", ["qkv"])
            self._norm(layer.ffn.layer_norm, f"{prefix}.final_layer_norm")
            self._linear(layer.ffn.linear_0, f"{prefix}.fc1")
            self._linear(layer.ffn.linear_1, f"{prefix}.fc2")

    def _attention(self, spec: Any, name: str, groups: list[str]) -> None:
        """`groups` says which of the query, key and value projections are fused into one matrix."""
        self._norm(spec.layer_norm, f"{name}_layer_norm")
        for linear, group in zip(spec.linear[:-1], groups, strict=True):
            self._linear(linear, *(f"{name}.{letter}_proj" for letter in group))
        self._linear(spec.linear[-1], f"{name}.out_proj")

    def _linear(self, spec: Any, *names: str) -> None:
        spec.weight = np.concatenate([self._arrays[f"{name}.weight"] for name in names])
        spec.bias = np.concatenate([self._bias(name) for name in names])

    def _bias(self, name: str) -> np.ndarray:
        # Whisper's key projections have none.
        weight = self._arrays[f"{name}.weight"]
        return self._arrays.get(f"{name}.bias", np.zeros(len(weight), weight.dtype))

    def _norm(self, spec: Any, name: str) -> None:
        spec.gamma = self._arrays[f"{name}.weight"]
        spec.beta = self._arrays[f"{name}.bias"]
