"""The paper's T5 for writing: the encoder in torch, and the decoder's steps in compiled loops."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ca_model.compiled import Floats
from ca_model.folders import Arrays
from ca_model.paper.kernels import BLOCK, EPSILON, attend, normalise, project
from ca_model.paper.release import Size
from ca_model.paper.weights import RELATIVE_BIAS

_FIRST_ROOM = 528  # positions; a power of two would crowd the processor's cache


@dataclass
class Cache:
    """One take's keys and values, each [layers, 2, heads, width of a head, positions]."""

    prompt: Floats
    written: Floats
    length: int = 0

    def add_position(self) -> None:
        self.length += 1
        if self.length > self.written.shape[-1]:
            self.written = np.concatenate([self.written, np.empty_like(self.written)], -1)


class _Linear:
    """Matrices side by side. In int8, each row has its own scale and the inputs stay float."""

    def __init__(self, matrices: Sequence[Floats], int8: bool) -> None:
        matrix = np.concatenate(matrices)
        self._outputs = len(matrix)
        self._weights = np.pad(matrix, ((0, -len(matrix) % BLOCK), (0, 0)))
        self._scales = np.ones(len(self._weights), np.float32)
        if int8:
            self._scales = np.maximum(np.abs(self._weights).max(1), 1e-12) / np.float32(127)
            self._weights = np.rint(self._weights / self._scales[:, None]).astype(np.int8)

    def __call__(self, x: Floats) -> Floats:
        return project(x, self._weights, self._scales)[:, : self._outputs]


class _DecoderLayer:
    def __init__(self, weights: Arrays, index: int, int8: bool) -> None:
        def linear(part: str, *names: str) -> _Linear:
            return _Linear([weights[f"{prefix}.{part}.{name}.weight"] for name in names], int8)

        prefix = f"decoder.block.{index}.layer"
        self.gains = [weights[f"{prefix}.{place}.layer_norm.weight"] for place in range(3)]
        self.qkv, self.out = linear("0.SelfAttention", *"qkv"), linear("0.SelfAttention", "o")
        self.cross_query = linear("1.EncDecAttention", "q")
        self.cross_out = linear("1.EncDecAttention", "o")
        self.up = linear("2.DenseReluDense", "wi_0", "wi_1")
        self.down = linear("2.DenseReluDense", "wo")
        cross = [weights[f"{prefix}.1.EncDecAttention.{name}.weight"] for name in "kv"]
        self.cross_memory = torch.from_numpy(np.concatenate(cross))


class Runtime:
    def __init__(self, size: Size, weights: Arrays, int8: bool) -> None:
        self._size = size
        self._embedding = weights["shared.weight"]
        self._encoder = {
            name.removeprefix("encoder."): torch.from_numpy(weight)
            for name, weight in weights.items()
            if name.startswith("encoder.")
        }
        self._layers = [_DecoderLayer(weights, i, int8) for i in range(size.num_decoder_layers)]
        self._last_gain = weights["decoder.final_layer_norm.weight"] * size.d_model**-0.5
        self._head = _Linear([self._embedding], int8=False)
        buckets = self._buckets(torch.arange(size.relative_attention_max_distance + 1), sides=1)
        self._bias_by_distance = weights[f"decoder.{RELATIVE_BIAS}"][buckets.numpy()].T.copy()

    @torch.inference_mode()
    def read(self, ids: Sequence[int]) -> Floats:
        """A prompt's keys and values, for a `Cache`."""
        encoded = self._encode(ids).T
        memory = torch.empty(len(self._layers), len(self._layers[0].cross_memory), len(ids))
        for layer, out in zip(self._layers, memory, strict=True):
            torch.mm(layer.cross_memory, encoded, out=out)
        return memory.unflatten(1, (2, self._size.num_heads, -1)).numpy()

    def new_cache(self, prompt: Floats) -> Cache:
        return Cache(prompt, np.empty((*prompt.shape[:-1], _FIRST_ROOM), np.float32))

    def step(self, tokens: Sequence[int], caches: Sequence[Cache]) -> Floats:
        """Append each token to its cache, and give the logits after it. A cache may repeat."""
        heads, inner = self._size.num_heads, self._size.num_heads * self._size.d_kv
        biases, no_biases = [], []
        for cache in caches:
            cache.add_position()
            distances = np.arange(cache.length)[::-1]
            biases.append(self._bias_by_distance.take(distances, axis=1, mode="clip"))
            no_biases.append(np.zeros((heads, cache.prompt.shape[-1]), np.float32))
        x = self._embedding[list(tokens)]
        mixed = np.empty((len(x), inner), np.float32)
        for index, layer in enumerate(self._layers):
            qkv = layer.qkv(normalise(x, layer.gains[0]))
            for row, (cache, bias) in enumerate(zip(caches, biases, strict=True)):
                memory = cache.written[index]
                memory[..., bias.shape[1] - 1] = qkv[row, inner:].reshape(2, heads, -1)
                attend(qkv[row], memory, bias, mixed[row])
            x += layer.out(mixed)
            queries = layer.cross_query(normalise(x, layer.gains[1]))
            for row, cache in enumerate(caches):
                attend(queries[row], cache.prompt[index], no_biases[row], mixed[row])
            x += layer.cross_out(mixed)
            x += layer.down(_gated(layer.up(normalise(x, layer.gains[2]))))
        return self._head(normalise(x, self._last_gain))

    def _encode(self, ids: Sequence[int]) -> Tensor:
        weights, x = self._encoder, torch.from_numpy(self._embedding[list(ids)])
        bias = self._encoder_bias(len(ids))

        def norm(name: str) -> Tensor:
            return functional.rms_norm(x, x.shape[1:], weights[f"{name}.weight"], EPSILON)

        def linear(name: str, inputs: Tensor) -> Tensor:
            return functional.linear(inputs, weights[f"{name}.weight"])

        for index in range(self._size.num_layers):
            first, second = (f"block.{index}.layer.{place}" for place in range(2))
            normed, split = norm(f"{first}.layer_norm"), (1, len(ids), self._size.num_heads, -1)
            query, key, value = (
                linear(f"{first}.SelfAttention.{name}", normed).view(split).transpose(1, 2)
                for name in "qkv"
            )
            mixed = functional.scaled_dot_product_attention(query, key, value, bias, scale=1.0)
            x += linear(f"{first}.SelfAttention.o", mixed[0].transpose(0, 1).flatten(1))
            normed, feed = norm(f"{second}.layer_norm"), f"{second}.DenseReluDense"
            gate = functional.gelu(linear(f"{feed}.wi_0", normed), approximate="tanh")
            x += linear(f"{feed}.wo", gate.mul_(linear(f"{feed}.wi_1", normed)))
        return norm("final_layer_norm")

    def _encoder_bias(self, count: int) -> Tensor:
        """[1, heads, queries, keys]. Each query's row is a window on one row of all offsets."""
        offsets = torch.arange(1 - count, count)
        later = (offsets > 0) * (self._size.relative_attention_num_buckets // 2)
        by_offset = self._encoder[RELATIVE_BIAS][later + self._buckets(offsets.abs(), sides=2)].T
        return by_offset.contiguous().unfold(1, count, 1).flip(1).contiguous()[None]

    def _buckets(self, distances: Tensor, sides: int) -> Tensor:
        """Half of T5's buckets hold one distance each, and the others grow logarithmically."""
        count = self._size.relative_attention_num_buckets // sides
        exact = count // 2
        reach = math.log(self._size.relative_attention_max_distance / exact)
        far = exact + (torch.log(distances.clamp(min=1) / exact) / reach * (count - exact)).long()
        return torch.where(distances < exact, distances, far.clamp(max=count - 1))


def _gated(both: Floats) -> Floats:
    half = both.shape[1] // 2
    gate, value = both[:, :half], both[:, half:]
    curve = np.tanh(gate * (1 + 0.044715 * gate * gate) * math.sqrt(2 / math.pi))
    gated: Floats = (curve + 1) * gate * value / 2
    return gated
