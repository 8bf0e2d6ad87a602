"""A BERT of a few kilobytes, configured in each way that sentence-transformers knows.

Run as a script where that library is installed, it records the library's vectors in tiny_model.json.
The tests compare with those, since PyTorch is too large to install for them.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
from safetensors.numpy import save_file

RECORDED = Path(__file__).with_suffix(".json")
TEXTS = ["old mill lane", "Mill"]
_WORDS = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "a", "name", "old", "mill", "lane", "Mill"]
_WIDTH = 6
_PROMPT = {"prompts": {"query": "a name ", "other": "a "}, "default_prompt_name": "query"}
_POOLING, _WHOLE = "1_Pooling/config.json", "config_sentence_transformers.json"
_MODES = ("cls", "max", "mean", "lasttoken", "weightedmean")


def _dense(activation):
    return {"in_features": _WIDTH, "out_features": _WIDTH, "activation_function": activation}


CONFIGURATIONS = {
    **{mode: {_POOLING: {"pooling_mode": mode}} for mode in _MODES},
    "two modes": {_POOLING: {"pooling_mode": ["mean_sqrt_len_tokens", "cls"]}},
    "flag for max": {
        _POOLING: {"pooling_mode_max_tokens": True, "pooling_mode_mean_tokens": False}
    },
    "two flags": {_POOLING: {"pooling_mode_mean_tokens": True, "pooling_mode_cls_token": True}},
    "prompt": {_WHOLE: _PROMPT},
    "prompts, but no default": {_WHOLE: _PROMPT | {"default_prompt_name": None}},
    "prompt not pooled": {
        _WHOLE: _PROMPT,
        _POOLING: {"pooling_mode": ["mean", "weightedmean", "cls"], "include_prompt": False},
    },
    "lower case": {"sentence_bert_config.json": {"do_lower_case": True}},
    "few tokens": {"sentence_bert_config.json": {"max_seq_length": 4}},
    "few dimensions": {_WHOLE: {"truncate_dim": 4}},
    "dense": {"2_Dense/config.json": _dense("torch.nn.modules.activation.ReLU")},
    "normalised, then dense": {
        "2_Normalize/config.json": {},
        "3_Dense/config.json": _dense("torch.nn.modules.activation.Tanh"),
    },
}


def _weights():
    dice = np.random.RandomState(1)  # Its numbers are the same in every version of NumPy.
    shapes = {
        "embeddings.word_embeddings.weight": (len(_WORDS), _WIDTH),
        "embeddings.position_embeddings.weight": (16, _WIDTH),
        "embeddings.token_type_embeddings.weight": (2, _WIDTH),
    }
    layer = "encoder.layer.0"
    for name in ("embeddings", f"{layer}.attention.output", f"{layer}.output"):
        shapes |= {f"{name}.LayerNorm.{part}": (_WIDTH,) for part in ("weight", "bias")}
    attention = (f"attention.self.{part}" for part in ("query", "key", "value"))
    for name in (*attention, "attention.output.dense", "intermediate.dense", "output.dense"):
        shapes |= {f"{layer}.{name}.weight": (_WIDTH, _WIDTH), f"{layer}.{name}.bias": (_WIDTH,)}
    dense = {"linear.weight": (_WIDTH, _WIDTH), "linear.bias": (_WIDTH,)}
    return (
        {
            n: (dice.normal(size=s) / 3 + n.endswith("Norm.weight")).astype("f4")
            for n, s in of.items()
        }
        for of in (shapes, dense)
    )


def _tokenizer():
    special = {"single_word": False, "lstrip": False, "rstrip": False, "normalized": False}
    return {
        "version": "1.0",
        "added_tokens": [
            {"id": n, "content": word, "special": True, **special}
            for n, word in enumerate(_WORDS[:4])
        ],
        "pre_tokenizer": {"type": "Whitespace"},
        "post_processor": {"type": "BertProcessing", "cls": ["[CLS]", 2], "sep": ["[SEP]", 3]},
        "model": {
            "type": "WordLevel",
            "vocab": {word: n for n, word in enumerate(_WORDS)},
            "unk_token": "[UNK]",
        },
    }


def tiny_model(folder, settings):
    """`settings` has what to add to each of the JSON files. A numbered folder makes a module."""
    sizes = {"hidden_size": _WIDTH, "intermediate_size": _WIDTH, "vocab_size": len(_WORDS)}
    sizes |= {"num_hidden_layers": 1, "num_attention_heads": 2, "max_position_embeddings": 16}
    files = {
        "config.json": {"model_type": "bert", **sizes},
        "tokenizer.json": _tokenizer(),
        "tokenizer_config.json": {"tokenizer_class": "PreTrainedTokenizerFast"}
        | {"pad_token": "[PAD]", "cls_token": "[CLS]", "sep_token": "[SEP]"},
        "sentence_bert_config.json": {},
        _POOLING: {"word_embedding_dimension": _WIDTH},
    }
    files |= {name: files.get(name, {}) | more for name, more in settings.items()}
    paths = ["", *sorted(name.partition("/")[0] for name in files if "/" in name)]
    files["modules.json"] = [
        {"idx": n, "name": str(n), "path": path}
        | {"type": f"sentence_transformers.models.{path.partition('_')[2] or 'Transformer'}"}
        for n, path in enumerate(paths)
    ]
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(json.dumps(content))
    encoder, dense = _weights()
    save_file(encoder, folder / "model.safetensors", {"format": "pt"})
    for path in folder.glob("*_Dense"):
        save_file(dense, path / "model.safetensors")
    return folder


if __name__ == "__main__":
    import sentence_transformers

    lines = [f'"recorded with": "sentence-transformers {sentence_transformers.__version__}"']
    for title, configuration in CONFIGURATIONS.items():
        with tempfile.TemporaryDirectory() as home:
            tiny_model(Path(home), configuration)
            model = sentence_transformers.SentenceTransformer(home, local_files_only=True)
            vectors = model.encode(TEXTS, normalize_embeddings=True).astype(float).round(4)
        lines.append(f'"{title}": {vectors.tolist()}')
    RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
