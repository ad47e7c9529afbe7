"""Parses of real sentences by every kind of model, as checksums.

`python tests/pinned.py DATA` writes tests/stored/pinned.json from the installed workbench. The
stored file is from commit 781d797. Write it again only for a change that is meant to alter parses.
"""

import hashlib
import json
import platform
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import workbench

PINS = Path(__file__).parent / "stored/pinned.json"
SENTENCES = 300

SMALL = "size=32,epochs=4"
OF_BRACKETS = [
    *("km03", "best-pcfg", "v=2,h=1,decode=max-brackets", "collins", "latent=2"),
    *("crf,epochs=2", "perceptron,epochs=2", "shift-reduce,beam=4,epochs=3", "tagger,epochs=2"),
    *("right-branching", "v=2,h=1,rerank,rerank-folds=2,rerank-lists=10,rerank-epochs=2"),
    *("v=2,h=1,add-functions,add-empty", "km03 & latent=2 & crf,epochs=2"),
    *(f"neural,{SMALL}", f"seq2seq,{SMALL}", f"shift-reduce,scorer=neural,beam=2,{SMALL}"),
]
OF_DEPENDENCIES = [
    *("arc-standard,beam=4,epochs=3", "eisner,epochs=2", "mst,epochs=2"),
    *(f"arc-standard,scorer=neural,beam=2,{SMALL}", f"mst,scorer=neural,{SMALL}"),
]


def machine():
    """Sums of floating-point numbers repeat exactly only on one kind of processor."""
    from llvmlite import binding

    features = hashlib.sha256(binding.get_host_cpu_features().flatten().encode()).hexdigest()[:8]
    libraries = [f"{name} {version(name)}" for name in ("numba", "numpy", "torch")]
    return ", ".join([platform.machine(), features, *libraries])


def data_for(variant, data, folder):
    """The first sentences of CRAFT, or of the Latin treebank, as files to train and score on."""
    if variant in OF_BRACKETS:
        sources = [sorted((data / "craft" / part).iterdir())[:4] for part in ("train", "dev")]
        ending, name = "\n", "mrg"
    else:
        sources = [list((data / "latin-ud").rglob(f"*{part}.conllu")) for part in ("train", "test")]
        ending, name = "\n\n", "conllu"
    parts = {}
    for part, paths, count in zip(("train", "test"), sources, (600, SENTENCES), strict=True):
        text = "".join(path.read_text("utf-8") for path in paths)
        sentences = [each for each in text.split(ending) if each.strip()][:count]
        parts[part] = folder / f"{part}.{name}"
        parts[part].write_text("".join(each + ending for each in sentences), "utf-8")
    return parts


def predicted(sentence):
    """Of CoNLL-U, only the tags, heads and relations."""
    rows = [line.split("\t") for line in sentence.split("\n") if line.split("\t")[0].isdigit()]
    return repr([row[3:5] + row[6:8] for row in rows]) if rows else sentence


def pin(variant, data, folder):
    run = folder / "run"
    table = workbench.ablate(variants=[variant], out=run, **data_for(variant, data, folder))
    (path,) = run.glob("parses/*")
    ending = "\n" if path.suffix == ".mrg" else "\n\n"
    parses = path.read_text("utf-8").removesuffix(ending).split(ending)
    checksums = (hashlib.sha256(predicted(each).encode()).hexdigest()[:4] for each in parses)
    key = "las" if variant in OF_DEPENDENCIES else "tagging" if "tagger" in variant else "f1"
    return {"score": round(table[key][0], 4), "parses": " ".join(checksums)}


if __name__ == "__main__":
    pins = {}
    with tempfile.TemporaryDirectory() as scratch:
        for variant in OF_BRACKETS + OF_DEPENDENCIES:
            pins[variant] = pin(variant, Path(sys.argv[1]), Path(scratch))
            print(variant, pins[variant]["score"], flush=True)
    PINS.write_text(json.dumps({"machine": machine(), "variants": pins}, indent=1) + "\n")
