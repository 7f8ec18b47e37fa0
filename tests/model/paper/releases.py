"""Folders laid out as the released checkpoints are, with random weights."""

import json

import torch
from transformers import T5Config, T5ForConditionalGeneration

V1 = "composer assistant/models/unjoined_finetuned_model/model"
V2 = "Scripts/composers_assistant_v2/models_permuted_labels/unjoined/infill/{}/model"

# The releases' configuration, in the words of transformers 4.31.
CONFIG = {
    "architectures": ["T5ForConditionalGeneration"],
    "model_type": "t5",
    "vocab_size": 1944,
    "d_model": 384,
    "d_kv": 48,
    "d_ff": 1536,
    "num_heads": 8,
    "num_layers": 10,
    "num_decoder_layers": 10,
    "feed_forward_proj": "gated-gelu",
    "relative_attention_num_buckets": 4096,
    "relative_attention_max_distance": 4096,
    "layer_norm_epsilon": 1e-6,
    "decoder_start_token_id": 3,
    "pad_token_id": 3,
    "eos_token_id": 2,
    "use_cache": False,
    "transformers_version": "4.31.0",
}
SMALL = {
    "d_model": 30,
    "d_kv": 7,
    "d_ff": 50,
    "num_heads": 2,
    "num_layers": 1,
    "num_decoder_layers": 2,
}


def write_release(folder, **changes):
    config = CONFIG | changes
    torch.manual_seed(0)
    network = T5ForConditionalGeneration(T5Config(**config)).eval()
    for name, weight in network.named_parameters():
        if "norm" in name or "relative" in name:  # as they start, a mix-up would hardly show
            weight.detach().uniform_(0.3, 1.7)
    folder.mkdir(parents=True)
    (folder / "config.json").write_text(json.dumps(config), "utf-8")
    torch.save(network.state_dict(), folder / "pytorch_model.bin")
    return network
