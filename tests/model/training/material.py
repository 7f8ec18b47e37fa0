"""Music and recipes to train on."""

import json

import numpy as np
from click.testing import CliRunner

from ca_host.cli import main
from ca_host.prompts import Score, sorted_notes
from ca_model.corpus import store

SMALL_T5 = """
[model]
d_model = 32
d_kv = 8
d_ff = 64
num_heads = 2
num_layers = 1
num_decoder_layers = 1
relative_attention_num_buckets = 32
relative_attention_max_distance = 64
"""


def ca_host(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


def refusal(result):
    """The one line of a failure."""
    assert result.exit_code != 0, result.output
    line = result.stderr.splitlines()[-1]
    assert line.startswith("Error: ") and "CA_HOST_DEBUG" not in line, result.output
    return line


def study(seed, bars=12):
    """A walking melody in quarter notes, over a held bass and a backbeat."""
    rng, rows = np.random.default_rng(seed), []
    scale = [60, 62, 64, 67, 69, 72]
    for bar in range(bars):
        rows += [(bar, 0, 24 * beat, rng.choice(scale), 24, 80) for beat in range(4)]
        rows.append((bar, 1, 0, rng.choice(scale) - 24, 96, 80))
        rows += [(bar, 2, 0, 36, 0, 80), (bar, 2, 48, 38, 0, 80)]
    lengths = np.full(bars, 96, np.int32)
    instruments = np.array([0, 33, 128], np.int32)
    return Score(sorted_notes(rows), instruments, lengths, lengths // 4, np.full(bars, 120.0))


def write_corpus(folder, scores, **columns):
    """Every fourth piece is held back, unless a column says otherwise."""
    folder.mkdir()
    pieces = []
    for index, score in enumerate(scores):
        store.append_score(folder, score)
        described = {
            "name": f"{index}.mid",
            "source": "studies",
            "work": str(index),
            "split": "validation" if index % 4 == 3 else "train",
            "meter": (4, 4),
            "fingerprint": f"{index:x}",
            "notes": len(score.notes),
            "tracks": len(score.instruments),
            "bars": len(score.lengths),
        }
        pieces.append(store.Piece(**described | {k: v[index] for k, v in columns.items()}))
    store.write_index(folder, pieces, {})
    return store.Corpus(folder)


def read_log(run):
    return [json.loads(line) for line in (run / "log.jsonl").read_text("utf-8").splitlines()]
