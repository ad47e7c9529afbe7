"""From raw text to CoNLL-U, beside UDPipe 1 (`pip install ufal.udpipe`).

python benchmarks/beside_udpipe.py TRAIN DEV

Both are trained on TRAIN, and UDPipe for one epoch only, since its speed depends on the sizes of
its networks and not on how long they learn. They then take turns on the text of both files. Times
are CPU times of whole processes with one thread, so they include starting and loading the model.
Each also parses the text's first line alone, and the time for the rest is the difference.
"""

import resource
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from ufal import udpipe

ROUNDS = 3


def train_udpipe(train: str, model: Path) -> None:
    reader = udpipe.InputFormat.newConlluInputFormat()
    reader.setText(Path(train).read_text("utf-8"))
    sentences = udpipe.Sentences()
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    briefly = ("epochs=1", "iterations=1", "iterations=1")  # tokenizer, tagger and parser
    content = udpipe.Trainer.train("morphodita_parsito", sentences, udpipe.Sentences(), *briefly)
    model.write_bytes(content)


def run_udpipe(model: str, text: str, output: str) -> None:
    loaded = udpipe.Model.load(model)
    default = udpipe.Pipeline.DEFAULT
    pipeline = udpipe.Pipeline(loaded, "tokenize", default, default, "conllu")
    Path(output).write_text(pipeline.process(Path(text).read_text("utf-8")), "utf-8")


def cpu_seconds(*arguments: str | Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def words_in(conllu: Path) -> int:
    return sum(line.split("\t")[0].isdigit() for line in conllu.read_text("utf-8").split("\n"))


def main(train: str, dev: str, scratch: Path) -> None:
    from raw_text import text_of  # UDPipe's process must not pay for loading the workbench

    ours, theirs, parsed = (scratch / name for name in ("ours", "theirs", "a.conllu"))
    whole, start = scratch / "whole.txt", scratch / "start.txt"
    text = f"{text_of(train)}\n{text_of(dev)}"
    whole.write_text(text, "utf-8")
    start.write_text(text.partition("\n")[0], "utf-8")
    workbench = ("-m", "workbench")
    cpu_seconds(*workbench, "extract", train, "--variant=arc-standard,add-morphology", "-o", ours)
    train_udpipe(train, theirs)
    flags = ("--input=document", "--jobs=1", "--force")
    commands = {
        "workbench": lambda path: (*workbench, "parse", ours, path, *flags, "-o", parsed),
        "UDPipe": lambda path: (__file__, "--run", theirs, path, parsed),
    }
    cpu_seconds(*commands["workbench"](whole))  # which compiles the kernels
    in_all = {name: [] for name in commands}
    after_start = {name: [] for name in commands}
    for _ in range(ROUNDS):
        for name, command in commands.items():
            starting = cpu_seconds(*command(start))
            seconds = cpu_seconds(*command(whole))
            in_all[name].append(seconds)
            after_start[name].append(seconds - starting)
            print(f"{name}: {words_in(parsed):,} words in {seconds:.1f} s, {starting:.1f} to start")
    for title, times in (("in all", in_all), ("after the start", after_start)):
        ratios = [there / here for here, there in zip(*times.values(), strict=True)]
        print(f"{title}: {median(ratios):.1f} times as quick")


if __name__ == "__main__":
    if sys.argv[1] == "--run":
        run_udpipe(*sys.argv[2:])
    else:
        with TemporaryDirectory() as folder:
            main(sys.argv[1], sys.argv[2], Path(folder))
