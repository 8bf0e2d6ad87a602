"""Names in two languages, compared by a real multilingual model."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import sparqlcoref
from sparqlcoref import InputError, UsageError
from sparqlcoref.model import extras
from sparqlcoref.sources.embeddings.bert import Bert
from sparqlcoref.sources.embeddings.embedder import Embedder
from sparqlcoref.sources.run import Run
from tests.conftest import require
from tests.support.tiny_model import CONFIGURATIONS, RECORDED, TEXTS, tiny_model

pytestmark = pytest.mark.xdist_group("embeddings")

MODEL = Path(__file__).parents[2] / ".models/multilingual"
WORDS = dict(
    pair.split("=")
    for pair in [
        "图书馆=Library",
        "医院=Hospital",
        "机场=Airport",
        "大学=University",
        "博物馆=Museum",
        "火车站=Railway station",
        "动物园=Zoo",
        "银行=Bank",
        "教堂=Church",
        "警察局=Police station",
        "电影院=Cinema",
        "体育场=Stadium",
        "监狱=Prison",
        "餐厅=Restaurant",
        "邮局=Post office",
        "游泳池=Swimming pool",
        "工厂=Factory",
        "农场=Farm",
        "墓地=Cemetery",
        "超市=Supermarket",
        "大使馆=Embassy",
        "法院=Court of law",
        "桥=Bridge",
        "城堡=Castle",
    ]
)


@pytest.fixture
def model():
    require((MODEL / "model.safetensors").exists(), "the multilingual model")
    return MODEL


@pytest.fixture
def sides(tmp_path, turtle):
    """The first four of the table and the last four of the graph have no counterpart."""
    rows = [f"{n},{word}" for n, word in enumerate(WORDS)][:-4]
    (tmp_path / "kinds.csv").write_text("\n".join(["id,name", *rows]), encoding="utf-8")
    things = [f':{n} a :Kind ; rdfs:label "{word}"@en .' for n, word in enumerate(WORDS.values())]
    return tmp_path / "kinds.csv", turtle("\n".join(things[4:]))


def test_translations_are_linked_with_embeddings_and_not_without(sides, model):
    gold = {(f"urn:table:kinds:{n}", f"http://x.example/{n}") for n in range(4, len(WORDS) - 4)}
    assert sparqlcoref.link(*sides).accepted == ()
    result = sparqlcoref.link(*sides, embeddings=model)
    assert set(result.pairs()) <= gold
    assert len(result.pairs()) >= 0.8 * len(gold)
    assert any('"Museum" is close in meaning to "博物馆"' in x.reason for x in result.accepted)


def test_a_second_run_takes_the_vectors_from_the_cache(sides, model, monkeypatch):
    first = sparqlcoref.link(*sides, embeddings=model)
    monkeypatch.setattr(Bert, "states", lambda *_: pytest.fail("A name was encoded again."))
    assert sparqlcoref.link(*sides, embeddings=model).links == first.links


def test_without_the_extra_the_flag_says_what_to_install(sides, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    with pytest.raises(UsageError, match=r"pip install 'sparqlcoref\[embeddings\]'"):
        sparqlcoref.link(*sides, embeddings="default")


def test_a_missing_folder_is_not_looked_for_on_the_hub(sides, tmp_path):
    with pytest.raises(InputError, match="is no folder, and no name"):
        sparqlcoref.link(*sides, embeddings=tmp_path / "absent")


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("model.safetensors", None, "has no model.safetensors"),
        ("model.safetensors", "cut short", "model.safetensors of the model .* cannot be read"),
        ("tokenizer.json", "{}", "tokenizer.json of the model .* cannot be read"),
        ("config.json", "[1", "config.json of the model .* cannot be read"),
        ("config.json", json.dumps({"model_type": "t5"}), "is of the type t5"),
        ("config.json", json.dumps({"model_type": "bert"}), "lacks 'num_hidden_layers'"),
    ],
)
def test_a_broken_model_is_named(sides, model, tmp_path, file, text, message):
    broken = shutil.copytree(
        model, tmp_path / "broken", copy_function=lambda a, b: Path(b).symlink_to(a)
    )
    (broken / file).unlink()
    if text:
        (broken / file).write_text(text)
    with pytest.raises(InputError, match=message):
        sparqlcoref.link(*sides, embeddings=broken)


def vectors_of(folder):
    with Run() as run:
        return Embedder(str(folder), run).vectors(TEXTS)


@pytest.mark.parametrize("configuration", CONFIGURATIONS)
def test_a_models_configuration_gives_the_vectors_of_sentence_transformers(configuration, tmp_path):
    expected = json.loads(RECORDED.read_text())[configuration]
    found = vectors_of(tiny_model(tmp_path, CONFIGURATIONS[configuration]))
    np.testing.assert_allclose(found, expected, atol=0.002)


def test_vectors_of_another_configuration_are_not_taken_from_the_cache(tmp_path):
    vectors_of(tiny_model(tmp_path, {}))
    (tmp_path / "1_Pooling/config.json").write_text('{"pooling_mode": "max"}')
    expected = json.loads(RECORDED.read_text())["max"]
    np.testing.assert_allclose(vectors_of(tmp_path), expected, atol=0.002)


@pytest.mark.parametrize(
    ("file", "settings", "message"),
    [
        ("1_Pooling/config.json", {"pooling_mode": "median"}, "pools by median"),
        ("2_LSTM/config.json", {}, "a module of the type LSTM"),
        ("2_Dense/config.json", {"activation_function": "torch.nn.SiLU"}, "with SiLU"),
        ("2_Dense/config.json", {"use_residual": True}, "use_residual"),
        ("config.json", {"hidden_act": "relu"}, "relu as its hidden_act"),
        ("config.json", {"position_embedding_type": "relative_key"}, "relative_key"),
        ("config_sentence_transformers.json", {"default_prompt_name": "lost"}, "cannot be read"),
    ],
)
def test_a_configuration_that_cannot_be_followed_is_refused(tmp_path, file, settings, message):
    with pytest.raises(InputError, match=message):
        vectors_of(tiny_model(tmp_path, {file: settings}))
