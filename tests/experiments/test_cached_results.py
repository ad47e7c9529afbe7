"""A checkpoint or a kept model is used again only if nothing that it depends on has changed."""

import io
import json
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from helpers import REPOSITORY, SAMPLE, needs_torch, train_on
from toy_dependencies import edited, treebank

import workbench
from workbench.corpora.loading import read_corpus
from workbench.formats.archive import read_manifest, unzipped, zipped
from workbench.learning import epochs
from workbench.models.model_file import model_bytes

TREES = "(S (NP:SBJ (D the) (N dog)) (V:HD saw) (NP (D a) (N cat)))\n(S (NP:SBJ (N it)) (V ran))\n"
FEATURES = '[[features]]\nname = "mine"\ntemplates = ["w0.suffix2"]\n'
EXPERIMENT = {
    "train": TREES * 3,
    "dialect": 'punctuation = ["."]',
    "heads": "* left",
    "features": FEATURES,
    "variants": "tagger,epochs=3,mine",
}
OF_DEPENDENCIES = {**EXPERIMENT, "train": treebank(6), "variants": "arc-standard,epochs=3,mine"}
CHANGES = {
    "a word": (EXPERIMENT, {"train": TREES.replace("cat", "cow") * 3}),
    "a label": (EXPERIMENT, {"train": TREES.replace("(S ", "(T ") * 3}),
    "the order": (EXPERIMENT, {"train": "".join((TREES * 3).splitlines(True)[::-1])}),
    "the cut of labels": (EXPERIMENT, {"dialect": 'punctuation = ["."]\nseparators = ":"'}),
    "the dialect alone": (EXPERIMENT, {"dialect": 'punctuation = [","]'}),
    "the head rules": (EXPERIMENT, {"heads": "* right"}),
    "a template": (EXPERIMENT, {"features": FEATURES.replace("suffix2", "suffix3")}),
    "an option": (EXPERIMENT, {"variants": "tagger,epochs=3,mine,beam=3"}),
    "the seed": (EXPERIMENT, {"variants": "tagger,epochs=3,mine,seed=1"}),
    "a lemma": (OF_DEPENDENCIES, {"train": edited(treebank(6), 2, str.upper)}),
    "a feature": (OF_DEPENDENCIES, {"train": edited(treebank(6), 5, str.upper)}),
    "a relation": (OF_DEPENDENCIES, {"train": edited(treebank(6), 7, str.upper)}),
}


class Attempts:
    """Runs an experiment on files that keep their names, and sees what it takes from before."""

    def __init__(self, folder, monkeypatch):
        self._folder = folder
        self._monkeypatch = monkeypatch
        monkeypatch.setattr(epochs, "CHECKPOINT_SECONDS", 0)

    def epochs_run(self, experiment, out, stop_after=None):
        options = {"variants": experiment["variants"], "out": self._folder / out}
        for key in experiment.keys() - {"variants"}:
            options[key] = self._folder / f"{key}.toml".replace("train.toml", "train")
            options[key].write_text(experiment[key], "utf-8")
        count = 0
        run_epoch = epochs._run_epoch

        def counting(*arguments):
            nonlocal count
            if count == stop_after:
                raise KeyboardInterrupt
            count += 1
            run_epoch(*arguments)

        with self._monkeypatch.context() as patch:
            patch.setattr(epochs, "_run_epoch", counting)
            try:
                workbench.ablate(test=options["train"], **options)
            except KeyboardInterrupt:
                assert stop_after
        return count

    def check_refused(self, before, change):
        """`change` makes the change, and gives the experiment with it."""
        whole = self.epochs_run(before, "kept")
        assert self.epochs_run(before, "kept") == 0
        self.epochs_run(before, "interrupted", stop_after=2)
        assert self.epochs_run(before, "interrupted") == whole - 2

        self.epochs_run(before, "changed", stop_after=2)
        after = change()
        assert self.epochs_run(after, "changed") == whole, "the checkpoint was used"
        assert self.epochs_run(after, "kept") == whole, "the kept model was used"


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(name, marks=[] if before is EXPERIMENT else [pytest.mark.slow])
        for name, (before, _) in CHANGES.items()
    ]
    + ["the code", "built-in features", "a library"],
)
def test_each_input_of_a_training_is_in_its_keys(tmp_path, monkeypatch, request, change):
    attempts = Attempts(tmp_path, monkeypatch)
    if change in CHANGES:
        before, changed = CHANGES[change]
        attempts.check_refused(before, lambda: before | changed)
        return

    from workbench import source_code

    def forget_digests():
        for function in vars(source_code).values():
            getattr(function, "cache_clear", lambda: None)()

    def edit_installation():
        if change == "a library":
            monkeypatch.setattr("workbench.models.training_inputs._version", lambda _: "99")
            return EXPERIMENT
        ignored = shutil.ignore_patterns("__pycache__")
        copy = shutil.copytree(REPOSITORY / "workbench", tmp_path / "workbench", ignore=ignored)
        name = "model.py" if change == "the code" else "features.toml"
        with (copy / "models/tagging" / name).open("a") as file:
            file.write("# edited\n")
        monkeypatch.setattr(source_code, "_INSTALL_FOLDER", tmp_path)
        forget_digests()
        return EXPERIMENT

    request.addfinalizer(forget_digests)
    attempts.check_refused(EXPERIMENT, edit_installation)


def test_a_networks_keys_have_its_device_and_the_content_of_its_folder(tmp_path):
    from workbench.models.training_data import TrainingData
    from workbench.models.training_inputs import TrainingInputs
    from workbench.trees.heads import default_head_rules
    from workbench.variants.strings import parse_variant

    data = TrainingData(read_corpus([SAMPLE / "dev"]), default_head_rules())

    def key(variant, device=""):
        return TrainingInputs.of(parse_variant(variant), data, device).key

    for variant in ("neural", "mst,scorer=neural", "h=1 & seq2seq"):
        assert key(variant, "cpu") != key(variant, "cuda")
    for variant in ("h=1", "mst", "h=1 & shift-reduce"):
        assert key(variant, "cpu") == key(variant, "cuda")
    assert key("v=2,h=1 & h=0") == key("h=1,v=2 & h=0")

    keys = []
    for content in ("one", "two", "one"):
        (tmp_path / "model.safetensors").write_text(content)
        keys.append(key(f"neural,pretrained={tmp_path}"))
    assert keys[0] == keys[2] != keys[1]


def test_the_fingerprint_sees_where_a_label_is_cut(file):
    def fingerprint(text, **options):
        return workbench.extract(file(text), "plain", **options).summary()["fingerprint"]

    colons = file('separators = ":"', "colons.toml")
    assert fingerprint("(S (A-B (N a)))") != fingerprint("(S (A-B (N a)))", dialect=colons)
    assert fingerprint("(S (A-B (N a)))") == fingerprint("(S (A:B (N a)))", dialect=colons)


def damaged_versions(content):
    """A checkpoint with each of its arrays and values spoiled in turn."""

    def opened():
        with zipfile.ZipFile(io.BytesIO(content)) as file:
            return unzipped(file), read_manifest(file)

    yield content[: len(content) // 2]
    archive, manifest = opened()
    yield zipped(archive, manifest | {"name": "of another training"})
    for name, array in archive.arrays.items():
        worst = np.nan if array.dtype.kind == "f" else np.iinfo(array.dtype).max
        for spoiled in (np.full_like(array, worst), array[: len(array) // 2]):
            archive, _ = opened()
            archive.arrays[name] = spoiled
            yield zipped(archive, manifest)
    for name in list(archive.values):
        archive, _ = opened()
        archive.values[name] = 10**9
        yield zipped(archive, manifest)
    for name in list(archive.tensors)[:2]:
        archive, _ = opened()
        archive.tensors[name] = archive.tensors[list(archive.tensors)[-1]]
        yield zipped(archive, manifest)


@pytest.mark.parametrize(
    ("variant", "stage"),
    [
        ("tagger,epochs=3", "epoch 2"),
        pytest.param("latent=2,iterations=2,merge-iterations=1", "cycle 2", marks=pytest.mark.slow),
        pytest.param("h=0,rerank,rerank-folds=2,rerank-epochs=1", "fold 2", marks=pytest.mark.slow),
        pytest.param("neural,size=16,epochs=2", "epoch 2", marks=[pytest.mark.slow, needs_torch]),
    ],
)
def test_a_damaged_checkpoint_is_set_aside(cache_folder, monkeypatch, caplog, variant, stage):
    monkeypatch.setattr(epochs, "CHECKPOINT_SECONDS", 0)
    corpus = read_corpus([SAMPLE / "dev"])
    expected = model_bytes(train_on(corpus, variant))

    def interrupt(now, share):
        if now.startswith(stage):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):  # with one job, the stage before is surely finished
        train_on(corpus, variant, jobs=1, progress=interrupt)
    (path,) = cache_folder.glob("training/*")
    for content in list(damaged_versions(path.read_bytes())):
        path.write_bytes(content)
        caplog.clear()
        assert model_bytes(train_on(corpus, variant)) == expected
        assert "checkpoint is damaged" in caplog.text


@pytest.mark.parametrize("command", [["ablate", "--variant", "h=0"], ["tune", "--budget", "1s"]])
def test_a_second_command_on_one_folder_is_refused_at_once(run, tmp_path, monkeypatch, command):
    from workbench.experiments import jobs

    second = []
    train = jobs.train_timed

    def training_with_company(*arguments):
        line = [sys.executable, "-m", "workbench", *command, "--out", tmp_path]
        second.append(subprocess.run(line, capture_output=True, text=True))
        return train(*arguments)

    monkeypatch.setattr(jobs, "train_timed", training_with_company)
    run("ablate", "--variant", "h=1", "--out", tmp_path)
    assert "another command is writing" in second[0].stderr and second[0].returncode == 1
    assert "--force" not in second[0].stderr
    assert not list(tmp_path.glob("*lock*"))
    assert json.loads((tmp_path / "results.json").read_text())["results"][0]["name"] == "h=1"


def test_a_plot_in_the_way_of_one_row_is_found_before_training(run, file, tmp_path):
    file("mine", "plots/folds.svg")
    run("ablate", "--variant", "h=0", "--folds", 2, "--out", tmp_path, status=1)
    assert not (tmp_path / "work").exists()
