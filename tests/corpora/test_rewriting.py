"""`rewrite`: each operation, the bytes that it leaves alone, and what stops it."""

import gzip
import json
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench

TREE = "(S (NP-SBJ (DT the) (NN dog)) (VP (VBD saw) (NP (PRP it)) (ADVP (RB now))))"
CONLLU = (
    "# text = im Haus\n"
    "1-2\tim\t_\t_\t_\t_\t_\t_\t_\t_\n"
    "1\tin\tin\tADP\t_\t_\t3\tcase\t_\t_\n"
    "2\tdem\tder\tDET\t_\tCase=Dat|Number=Sing\t3\tdet\t_\t_\n"
    "3\tHaus\tHaus\tNOUN\t_\t_\t0\troot\t_\t_\n\n"
)


@pytest.fixture
def rewritten(run, file, tmp_path):
    def rewrite(script, content, *flags, name="input.mrg"):
        output = tmp_path / f"output-{name}"
        run(
            "rewrite",
            file(script, "script.txt"),
            file(content, name),
            "-o",
            output,
            "--force",
            *flags,
        )
        return output.read_bytes() if isinstance(content, bytes) else output.read_text("utf-8")

    return rewrite


@pytest.mark.parametrize(
    ("script", "old", "new"),
    [
        ("ADVP=a\nrelabel a ADVP-TMP", "(ADVP", "(ADVP-TMP"),
        ("/-SBJ/=a\nrelabel a /^(.*)-SBJ/$1-X/", "NP-SBJ", "NP-X"),
        ("NN=a < dog\nrelabel a NNS", "(NN dog", "(NNS dog"),
        ("dog=a\nrelabel a cat", "dog", "cat"),
        ("NP-SBJ=a\nset a category NX", "NP-SBJ", "NX-SBJ"),
        ("ADVP=a\nexcise a a", "(ADVP (RB now))", "(RB now)"),
        ("VP=v < ADVP=a\nmove a $- v", " (ADVP (RB now)))", ") (ADVP (RB now))"),
        ("ADVP=a !< X\ninsert (X (-NONE- *)) >1 a", "(ADVP ", "(ADVP (X (-NONE- *)) "),
        ("ADVP=a\nreplace a (NP (NN now))", "(ADVP (RB", "(NP (NN"),
        (
            "VP < (VBD=a $+ NP=b)\ncreateSubtree V1 a b",
            "(VBD saw) (NP (PRP it))",
            "(V1 (VBD saw) (NP (PRP it)))",
        ),
        ("ADVP=a < RB\nadjoin (PP (X@)) a", "(ADVP (RB now))", "(PP (X (RB now)))"),
        ("ADVP=a < RB\nadjoinH (PP X@) a", "(ADVP (RB now))", "(ADVP (X (RB now)))"),
        ("ADVP=a > VP\nadjoinF (PP X@) a", "(ADVP (RB now))", "(PP (ADVP (RB now)))"),
        ("NP=a $+ ADVP=b\ncoindex a b", "(NP (PRP it)) (ADVP", "(NP-1 (PRP it)) (ADVP-1"),
        ("ADVP=a ?< X=x\nif not exists x relabel a Y", "(ADVP", "(Y"),
    ],
)
def test_an_operation_changes_its_nodes_alone(rewritten, script, old, new):
    assert rewritten(script, TREE) == TREE.replace(old, new)


def test_delete_and_prune_need_leave_to_change_the_words(rewritten, run, file):
    script = "RB=a\nprune a"
    assert rewritten(script, TREE, "--change-words") == TREE.replace(" (ADVP (RB now))", "")
    assert rewritten("ADVP=a\ndelete a", TREE, "--change-words") == rewritten(
        script, TREE, "--change-words"
    )
    error = run("rewrite", file(script, "s.txt"), file(TREE), status=1).stderr
    assert "input.mrg:1" in error
    assert "--change-words" in error


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("ADVP=a\ninsert (X (-NONE- *)) >1 a", "never ends"),
        ("RB=a\ndelete a", "empty"),
        ("VP=v < ADVP=a\nmove v >1 a", "into itself"),
        ("ADVP=a\nrelabel b X", "names no 'b'"),
        ("ADVP=a\nrelable a X", "relabel"),
        ("ADVP=a", "no operation"),
    ],
)
def test_a_bad_rule_stops_before_any_file_is_touched(run, file, tmp_path, script, cause):
    script = file("DT=a\nrelabel a D\n\n" + script, "script.txt")
    files = [file("(S (DT a) (NN b))", "trees/a.mrg"), file(TREE, "trees/b.mrg")]
    error = run("rewrite", script, tmp_path / "trees", "--in-place", status=1, columns=300).stderr
    assert cause in error
    assert sorted((tmp_path / "trees").iterdir()) == files
    assert files[0].read_text() == "(S (DT a) (NN b))"


def test_a_historical_file_keeps_its_lemmas_and_metadata(rewritten):
    text = "( (IP-MAT (NP-SBJ *con*)\n\t  (CODE <P_2>)\n\t  (VBDI sá-sá)\n\t  (. .-.)) (ID A,.1))\n"
    script = "VBDI=v < sá\nset v lemma sjá\n\nNP-SBJ < /^\\*con/=e\nrelabel e *pro*"
    expected = text.replace("sá-sá", "sá-sjá").replace("*con*", "*pro*")
    assert rewritten(script, text, "--dialect", "icepahc", name="a.psd") == expected


@pytest.mark.parametrize(
    ("script", "old", "new"),
    [
        ("{rel=case}=a\nset a rel mark", "case", "mark"),
        ("DET=a\nset a Gender Neut", "Dat|", "Dat|Gender=Neut|"),
        ("DET=a\nset a Case _", "Case=Dat|", ""),
        ("DET=d $ ADP=a\nset a head d", "3\tcase", "2\tcase"),
        ("NOUN=a\nset a word Hof", "Haus\tHaus", "Hof\tHaus"),
    ],
)
def test_a_column_of_conllu_is_set(rewritten, script, old, new):
    expected = CONLLU.replace(old, new).replace("im Haus", "im Hof" if "Hof" in new else "im Haus")
    assert rewritten(script, CONLLU, name="a.conllu") == expected


def test_a_head_that_makes_a_cycle_is_refused(run, file):
    script = file("NOUN=n < DET=d\nset n head d", "script.txt")
    assert (
        "not a tree"
        in run("rewrite", script, file(CONLLU, "a.conllu"), status=1, columns=300).stderr
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_the_encoding_and_line_ends_stay(rewritten, encoding, line_end):
    text = f"% été{line_end}(S  (NP (NN été)){line_end}\t(VP (VB fête) ) ){line_end * 2}(S (NN à))"
    flags = ["--encoding", encoding] if encoding == "cp1252" else []
    result = rewritten("VP=a\nrelabel a VN", text.encode(encoding), *flags)
    assert result == text.replace("(VP", "(VN").encode(encoding)


def test_a_compressed_file_stays_so(rewritten):
    result = rewritten("VP=a\nrelabel a VN", gzip.compress(TREE.encode()), name="a.mrg.gz")
    assert gzip.decompress(result).decode() == TREE.replace("(VP", "(VN")


@given(st.lists(st.sampled_from([" ", "  ", "\n ", "\t", "\r\n  "]), min_size=14, max_size=14))
def test_a_rewrite_and_its_inverse_keep_any_spacing(tmp_path_factory, spaces):
    folder = tmp_path_factory.mktemp("inverse")
    text = "".join(map(str.__add__, TREE.split(), [*spaces, " ", "\n"])).encode()
    (folder / "a.mrg").write_bytes(text)
    for script in ("VP < (VBD=a $+ NP=b)\ncreateSubtree V1 a b", "V1=a\nexcise a a"):
        (folder / "script").write_text(script)
        counts = workbench.rewrite(folder / "script", folder / "a.mrg", in_place=True)
        assert counts["changes"].tolist() == [1]
    assert (folder / "a.mrg").read_bytes() == (folder / "a.mrg.~1~").read_bytes() == text


def test_by_default_it_prints_a_diff_and_writes_nothing(run, file):
    path = file(f"(S (NN a))\n{TREE}\n")
    script = file("ADVP=a\nrelabel a X", "script.txt")
    assert (
        f"@@ -2,1 +2,1 @@\n-{TREE}\n+{TREE.replace('ADVP', 'X')}\n"
        in run("rewrite", script, path).stdout
    )
    (rule,) = json.loads(run("rewrite", script, path, "--json").stdout)["rules"]
    assert (rule["changes"], rule["trees"]) == (1, 1)
    assert "ADVP" in path.read_text()


KILLED = """
import os, sys, workbench
replace, done = os.replace, []
def replace_or_die(*paths):
    if len(done) == int(sys.argv[1]):
        os._exit(9)
    done.append(replace(*paths))
os.replace = replace_or_die
workbench.rewrite(*sys.argv[2:], in_place=True)
"""


@pytest.mark.slow
@pytest.mark.parametrize("renames", range(4))
def test_a_kill_leaves_each_old_text_in_its_file_or_its_backup(file, tmp_path, renames):
    files = [file(TREE, f"trees/{name}.mrg") for name in "ab"]
    script = file("ADVP=a\nrelabel a X", "script.txt")
    command = [sys.executable, "-c", KILLED, str(renames), script, tmp_path / "trees"]
    assert subprocess.run(command, check=False).returncode == 9
    for path in files:
        if path.read_text() != TREE:
            assert path.read_text() == TREE.replace("ADVP", "X")
            assert path.with_name(path.name + ".~1~").read_text() == TREE
    assert len(workbench.read_trees(tmp_path / "trees")) == 2


@pytest.mark.parametrize(
    ("treebank", "there", "back"),
    [
        ("craft/dev", "PP=p < (IN=a $+ NP=b)\ncreateSubtree P1 a b", "P1=a\nexcise a a"),
        ("icepahc", "/-SBJ/=a\nrelabel a /-SBJ/-SUJ/", "/-SUJ/=a\nrelabel a /-SUJ/-SBJ/"),
        ("gum-ud/dev", "{rel=obj}=a\nset a rel dobj", "{rel=dobj}=a\nset a rel obj"),
    ],
)
def test_a_rewrite_and_its_inverse_give_a_real_treebank_back(
    run, file, data, tmp_path, treebank, there, back
):
    def contents(folder):
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    run("rewrite", file(there, "there"), data / treebank, "-o", tmp_path / "changed")
    run("rewrite", file(back, "back"), tmp_path / "changed", "-o", tmp_path / "again")
    assert (
        contents(tmp_path / "again") == contents(data / treebank) != contents(tmp_path / "changed")
    )


def test_a_rule_cannot_hide_words_as_metadata_or_lose_an_index_unseen(run, file):
    trees = file("( (CP (WNP-1 (W a-a)) (IP (NP *T*-1) (V b-b))) (ID A,.1))", "a.psd")
    error = run("rewrite", file("@WNP=a\nrelabel a CODE", "s"), trees, status=1).stderr
    assert "--change-words" in error
    assert "lost its partner" in run("rewrite", file("@WNP=a\nrelabel a X", "s"), trees).stderr
