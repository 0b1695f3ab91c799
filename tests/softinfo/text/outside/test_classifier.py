"""A tiny model made here, and a real one where it can be downloaded."""

import importlib.util
import json
import shutil
import subprocess
import sys
import warnings

import pandas as pd
import pytest
from distributed import LocalCluster

import softinfo
from softinfo import DataWarning, InputError
from softinfo.text import corpus
from softinfo.text.outside.classifier import label_signs

REAL = "distilbert/distilbert-base-uncased-finetuned-sst-2-english"
TEXTS = ["Norvex rose.", "Norvex fell and Talbo fell and Norvex rose.", "Talbo fell.", "Norvex fell."]


def scores(model, texts=TEXTS, **options):
    news = pd.DataFrame({"date": "2024-03-04", "text": texts})
    return softinfo.score_news(news, method=f"hf:{model}", level="article", **options)["score"].tolist()


def edit_config(folder, **changes):
    path = folder / "config.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.fixture(scope="module")
def transformers():
    pytest.importorskip("torch")
    return pytest.importorskip("transformers")


@pytest.fixture(scope="module")
def saved(transformers, tmp_path_factory):
    """Random weights, with FinBERT's order of labels."""
    folder = tmp_path_factory.mktemp("model")
    words = "[PAD] [UNK] [CLS] [SEP] [MASK] . norvex talbo rose fell and".split()
    (folder / "vocab.txt").write_text("\n".join(words))
    transformers.set_seed(1)
    sizes = {"hidden_size": 8, "num_hidden_layers": 1, "num_attention_heads": 1, "intermediate_size": 8}
    labels = dict(enumerate(("positive", "negative", "neutral")))
    config = transformers.BertConfig(
        vocab_size=len(words), max_position_embeddings=16, initializer_range=0.7, id2label=labels, **sizes
    )
    transformers.BertForSequenceClassification(config).save_pretrained(folder)
    return folder


@pytest.fixture
def model(saved, tmp_path):
    return shutil.copytree(saved, tmp_path / "model")


def by_pipeline(transformers, model):
    found = transformers.pipeline("text-classification", str(model), top_k=None, device="cpu")(TEXTS)
    chances = [{label["label"].lower(): label["score"] for label in labels} for labels in found]
    return pytest.approx([chance["positive"] - chance["negative"] for chance in chances], abs=1e-5)


@pytest.mark.parametrize(
    ("labels", "signs"),
    [
        (["positive", "negative", "neutral"], [1, -1, 0]),
        (["NEGATIVE", "POSITIVE"], [-1, 1]),
        (["Bearish", "Somewhat-Bearish", "Neutral", "Bullish"], [-1, -0.5, 0, 1]),
    ],
)
def test_labels_go_by_name(labels, signs):
    assert label_signs(labels, "hf:x") == signs


@pytest.mark.parametrize(
    "labels", [["LABEL_0", "LABEL_1"], [], ["positive", "not positive"], ["positive", "negative", "angry"]]
)
def test_labels_that_say_nothing(labels):
    with pytest.raises(InputError, match="id2label"):
        label_signs(labels, "hf:x")


def test_a_folder_scores_as_the_pipeline_does(transformers, model):
    assert scores(model) == by_pipeline(transformers, model)
    assert len({round(score, 3) for score in scores(model)}) == len(TEXTS)


def test_weights_in_the_older_pickled_form(transformers, model):
    import torch

    expected = scores(model)
    weights = transformers.AutoModelForSequenceClassification.from_pretrained(model).state_dict()
    torch.save(weights, model / "pytorch_model.bin")
    (model / "model.safetensors").unlink()
    assert scores(model) == pytest.approx(expected, abs=1e-6)
    torch.save(weights | {"code": print}, model / "pytorch_model.bin")
    with pytest.raises(InputError, match="never runs"):
        scores(model)


def test_a_clusters_workers_score_and_warn(model, monkeypatch):
    monkeypatch.setattr(corpus, "_BATCH_STORIES", 1)
    texts = [*TEXTS, "Talbo rose and " * 9]
    with (
        LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            processes=False,
            host="127.0.0.1",
            protocol="tcp",
            dashboard_address=None,
        ) as cluster,
        pytest.warns(DataWarning, match="were cut"),
    ):
        found = scores(model, texts, scheduler=cluster.scheduler_address)
    (model / "config.json").touch()  # so that nothing comes from the cache
    assert found == pytest.approx(scores(model, texts), abs=1e-5)


def test_a_real_model(transformers):
    try:
        transformers.AutoConfig.from_pretrained(REAL)
    except OSError:
        pytest.skip("The model cannot be downloaded")
    assert scores(REAL) == by_pipeline(transformers, REAL)
    good, bad = scores(REAL, ["Norvex had a wonderful year.", "Norvex had a terrible year."])
    assert bad < -0.9 < 0.9 < good


def test_only_new_sentences_are_scored_until_the_model_changes(model, monkeypatch):
    from softinfo.text.outside.network import Network

    before, sent, batches = scores(model, TEXTS[:3]), [], Network.batches
    monkeypatch.setattr(Network, "batches", lambda self, new: sent.extend(new) or batches(self, new))
    assert scores(model)[:3] == before
    assert sent == TEXTS[3:]
    edit_config(model, id2label=dict(enumerate(("negative", "positive", "neutral"))))
    assert scores(model)[:3] == pytest.approx([-score for score in before], abs=1e-6)


def test_a_cache_that_cannot_be_used(model, tmp_path, monkeypatch):
    monkeypatch.setenv("SOFTINFO_CACHE", str(tmp_path / "cache"))
    before = scores(model)
    next((tmp_path / "cache").rglob("*.sqlite")).write_text("damaged " * 100)
    with pytest.warns(DataWarning, match="not being kept"):
        assert scores(model) == before


def test_long_text_is_cut_with_a_warning(model):
    fits = "Norvex rose and " * 4  # 12 of the 14 tokens that the model is given
    with warnings.catch_warnings():
        warnings.simplefilter("error", DataWarning)
        expected = scores(model, [fits])
    for _ in ("scored", "cached"):
        with pytest.warns(DataWarning, match="were cut"):
            assert scores(model, [fits + "fell " * 1000]) == pytest.approx(expected, abs=1e-6)


def test_a_models_own_code_is_never_run(model, tmp_path):
    (model / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    classes = {"AutoConfig": "own.Config", "AutoModelForSequenceClassification": "own.Model"}
    edit_config(model, model_type="own", auto_map=classes)
    with pytest.raises(InputError, match="never runs"):
        scores(model)
    assert not (tmp_path / "ran").exists()


def test_half_a_model(transformers, model, tmp_path):
    with pytest.raises(InputError, match=r"config\.json"):
        scores(tmp_path)
    with pytest.raises(InputError, match="neither a folder"):
        scores(tmp_path / "absent")
    (model / "vocab.txt").rename(tmp_path / "vocab.txt")
    with pytest.raises(InputError, match="tokenizer"):
        scores(model)
    (tmp_path / "vocab.txt").rename(model / "vocab.txt")
    transformers.AutoModel.from_pretrained(model).save_pretrained(tmp_path / "body")
    shutil.copy(tmp_path / "body" / "model.safetensors", model)
    with pytest.raises(InputError, match="not a trained classifier"):
        scores(model)


def test_a_gpu_is_chosen(transformers, monkeypatch):
    from softinfo.text.outside.network import best_device

    monkeypatch.setattr("torch.cuda.is_available", lambda: True)
    assert best_device() == "cuda"


def test_without_the_extra(monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "torch" else find(name))
    with pytest.raises(InputError, match=r"pip install '\.\[transformers\]'"):
        scores("ProsusAI/finbert")


def test_the_core_never_imports_torch():
    program = "import softinfo, sys; softinfo.explain('Up', method='finance'); print('torch' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
