"""More than two versions, and the merged file."""

import json

import workbench

ICELANDIC = """( (CODE <P_1>))

( (IP-MAT (NP-SBJ *con*)
\t  (VBDI sá-{lemma})
\t  (CODE {{COM:odd}})
\t  ({label} ({tag} mann-maður))
\t  (. .-.)) (ID A,.1))

( (IP-MAT (NP-SBJ (PRO-N Hún-hún))
\t  (VBDI fór-fara)
\t  (. .-.)) (ID A,.2))

"""
RIGHT = {"lemma": "sjá", "label": "NP-OB1", "tag": "N-A"}
CONLLU = """# sent_id = 1
1-2\tim\t_\t_\t_\t_\t_\t_\t_\t_
1\tin\tin\tADP\t_\t_\t3\t{relation}\t_\t_
2\tdem\t{lemma}\tDET\t_\tCase=Dat\t{head}\tdet\t_\t_
3\tHaus\tHaus\tNOUN\t_\t_\t0\troot\t_\tGloss=house

"""
ARCS = {"relation": "case", "lemma": "der", "head": 3}


def versions(file, text, right, *slips, ending="psd"):
    return [file(text.format(**right | slip), f"{n}.{ending}") for n, slip in enumerate(slips)]


def test_the_majority_undoes_a_different_slip_in_each_version(run, file, tmp_path):
    slips = {"lemma": "sá"}, {"label": "ADVP-TMP"}, {"tag": "N-D"}
    merged = tmp_path / "merged.psd"
    run("agree", *versions(file, ICELANDIC, RIGHT, *slips), "--merge", merged, "--majority")
    assert merged.read_text("utf-8") == ICELANDIC.format(**RIGHT)


def test_the_majority_settles_heads_relations_and_lemmas(run, file, tmp_path):
    slips = {"relation": "mark"}, {"lemma": "dem"}, {"head": 1}
    merged = tmp_path / "merged.conllu"
    files = versions(file, CONLLU, ARCS, *slips, ending="conllu")
    run("agree", *files, "--merge", merged, "--majority")
    assert merged.read_text("utf-8") == CONLLU.format(**ARCS)


def test_without_a_majority_the_first_version_is_marked_and_reads_back(run, file, tmp_path):
    files = versions(file, ICELANDIC, RIGHT, {}, {"tag": "N-D"}, {"tag": "N-G"})
    merged = tmp_path / "merged.psd"
    run("agree", *files, "--merge", merged, "--majority")
    mark = "# disagreement = tag of 'mann': A has N-A; B has N-D; C has N-G\n"
    assert mark in merged.read_text("utf-8")
    assert merged.read_text("utf-8").replace(mark, "") == ICELANDIC.format(**RIGHT)
    assert workbench.read_trees(merged) == workbench.read_trees(files[0])


def test_a_sentence_or_a_comment_of_one_version_is_not_lost(run, file, tmp_path):
    one, two, three = (f"(S (NN {word}) (VB go))\n" for word in ("one", "two", "three"))
    files = file(one + three, "a.mrg"), file(one + two + "# check\n" + three, "b.mrg")
    run("agree", *files, "--merge", tmp_path / "merged.mrg")
    assert (tmp_path / "merged.mrg").read_text() == (
        f"{one}# disagreement = this sentence is only in B\n{two}# from B = check\n{three}"
    )


def test_three_versions_have_figures_by_pair_and_a_row_for_each_place(run, file, tmp_path):
    files = versions(file, ICELANDIC, RIGHT, {}, {}, {"tag": "N-D"})
    result = json.loads(run("agree", *files, "--json", "--html", tmp_path / "a.html").stdout)
    assert [round(row["tagging"]) for row in result["summary"]] == [100, 83, 83, 89]
    (row,) = result["disagreements"]
    assert (row["words"], row["a"], row["b"], row["c"]) == ("mann", "N-A", "N-A", "N-D")
    assert "<h4>C</h4>" in (tmp_path / "a.html").read_text("utf-8")


def test_the_first_versions_notes_stay_and_the_others_become_comments(run, file, tmp_path):
    first = file(ICELANDIC.format(**RIGHT | {"tag": "N-D"}), "a.psd")
    other = ICELANDIC.format(**RIGHT).replace("COM:odd", "COM:mine").replace("A,.1", "B,.1")
    merged = tmp_path / "merged.psd"
    run("agree", first, file(other, "b.psd"), file(other, "c.psd"), "--merge", merged, "--majority")
    comments = "# from B = (CODE {COM:mine})\n# from B = (ID B,.1)\n"
    assert comments in merged.read_text("utf-8")
    assert merged.read_text("utf-8").replace(comments, "") == ICELANDIC.format(**RIGHT)


def test_misc_stays_the_first_versions(run, file, tmp_path):
    first = file(CONLLU.format(**ARCS | {"head": 1}), "a.conllu")
    other = CONLLU.format(**ARCS).replace("house", "home")
    merged = tmp_path / "merged.conllu"
    others = file(other, "b.conllu"), file(other, "c.conllu")
    run("agree", first, *others, "--merge", merged, "--majority")
    comment = "# from B = word 3 has Gloss=home\n"
    assert merged.read_text("utf-8") == CONLLU.format(**ARCS).replace("1-2", comment + "1-2")


def test_a_version_without_a_bracket_has_no_function_for_it(run, file, tmp_path):
    objects = "(NP-OB2 (N b) (D c))", "(NP-OB1 (N b) (D c))", "(N b) (D c)"
    files = [file(f"(S (V a) {each})", f"{n}.mrg") for n, each in enumerate(objects)]
    run("agree", *files, "--merge", tmp_path / "merged.mrg", "--majority")
    assert (tmp_path / "merged.mrg").read_text() == (
        "# disagreement = function tag of 'b c': A has NP-OB2; B has NP-OB1; C has -\n"
        "(S (V a) (NP-OB2 (N b) (D c)))\n"
    )
