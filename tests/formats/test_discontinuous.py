"""TIGER XML, Alpino XML, export and discbracket: reading, writing, and the commands on them."""

import json
from collections import Counter
from xml.etree import ElementTree

import pytest
from helpers import FAULTS, REPOSITORY

import workbench
from workbench.corpora.loading import read_corpus
from workbench.trees.gaps import joined

GERMAN = REPOSITORY / "docs/treebanks/gaps.export"

TIGER = """<?xml version="1.0" encoding="ISO-8859-1"?>
<corpus><body>
<s id="s7"><graph root="v"><terminals>
<t id="1" word="Darüber" lemma="darüber" pos="P" morph="--"/>
<t id="2" word="muss" lemma="müssen" pos="M" morph="3.Sg"/>
<t id="3" word="(" lemma="--" pos="$(" morph="--"/>
<t id="4" word="reden" lemma="reden" pos="V"><secedge label="HD" idref="s"/></t>
</terminals><nonterminals>
<nt id="p" cat="VP"><edge label="MO" idref="1"/><edge label="HD" idref="4"/></nt>
<nt id="s" cat="S"><edge label="OC" idref="p"/><edge label="HD" idref="2"/></nt>
<nt id="v" cat="VROOT"><edge label="--" idref="s"/><edge label="--" idref="3"/></nt>
</nonterminals></graph></s>
</body></corpus>
"""
ALPINO = """<alpino_ds version="1.3">
<node cat="top" rel="top">
<node begin="2" word="(" pt="$(" rel="--"/>
<node cat="S" rel="--">
<node begin="1" word="muss" lemma="müssen" pt="M" rel="HD" index="1" morph="3.Sg"/>
<node cat="VP" rel="OC">
<node index="1" rel="su"/>
<node begin="0" word="Darüber" lemma="darüber" pt="P" rel="MO"/>
<node begin="3" word="reden" lemma="reden" pt="V" rel="HD"/>
</node></node></node>
<sentence sentid="s7">Darüber muss ( reden</sentence>
</alpino_ds>
"""
EXPORT = """#FORMAT 4
#BOS 1 %% id = s7
Darüber	darüber	P	--	MO	500
muss	müssen	M	3.Sg	HD	501
(	--	$(	--	--	501
reden	reden	V	--	HD	500
#500	--	VP	--	OC	501
#501	--	S	--	--	0
#EOS 1
"""
EXPORT_3 = """#BOT ORIGIN
0 made up
#EOT ORIGIN
#BOS 7 0 0 0
Darüber  P   --    MO  500
muss     M   3.Sg  HD  501  %% a remark
(        $(  --    --  0
reden    V   --    HD  500  HD 501
#500     VP  --    OC  501
#501     S   --    --  0
#EOS 7
"""
JOINED = "(ROOT (S (VP-OC (P-MO 0=Darüber) (V-HD 3=reden)) (M-HD 1=muss) ($[ 2=-LRB-)))\n"


def said(result):
    return " ".join(result.stderr.split())


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (TIGER.encode("latin-1"), "1 secondary edge"),
        (ALPINO, "1 index node"),
        (EXPORT_3, "1 secondary edge"),
        (EXPORT, ""),
        (JOINED, ""),
    ],
)
def test_each_format_gives_the_same_tree(run, file, content, notice):
    result = run("transform", file(content, "tree.xml"), "--keep-functions")
    assert result.stdout == JOINED
    assert notice in said(result) and bool(notice) == ("left out" in said(result))


@pytest.mark.parametrize("content", [TIGER.encode("latin-1"), ALPINO, EXPORT])
@pytest.mark.parametrize("by_way_of", [["--to", "export"], [], ["--to", "trees"]])
def test_lemmas_morphology_and_identifiers_survive(run, file, content, by_way_of):
    flags = by_way_of if "export" in by_way_of else [*by_way_of, "--keep-all"]
    written = run("transform", file(content, "tree.xml"), *flags).stdout
    assert run("transform", file(written), "--to", "export").stdout == EXPORT


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (EXPORT.replace("MO\t500", "MO\t509"), ":2: there is no #509"),
        (EXPORT.replace("--\t--\t0", "--\t--\t500"), ":2: #501 is in a cycle"),
        (EXPORT.replace("\tHD\t500", ""), ":6: expected a word"),
        (EXPORT.replace("#EOS 1\n", ""), ":2: the sentence has no #EOS"),
        (ALPINO.replace('begin="3"', 'begin="0"'), ":9: the word 'reden' has no place"),
        (ALPINO.replace("</sentence>", ""), ":12: not XML: mismatched tag"),
        (TIGER.replace('idref="2"', 'idref="1"'), ":3: 1 has two parents"),
        (JOINED.replace("3=", "4="), ":1: no word has the number 3"),
        (JOINED.replace("0=", "4="), ":1: no word has the number 0"),
        (JOINED.replace("3=", "1="), ":1: the word '1=muss' has no number of its own"),
    ],
)
def test_a_fault_is_named_with_its_line(run, file, content, error):
    assert f"input.mrg{error}" in said(run("stats", file(content), status=1, columns=300))


def test_skip_bad_passes_over_a_broken_sentence(run, file):
    path = file(EXPORT.replace("MO\t500", "MO\t509") + EXPORT)
    result = run("stats", path, "--skip-bad", "--json")
    assert json.loads(result.stdout)["trees"] == 1
    assert "skipped 1 broken tree" in said(result)


@pytest.mark.parametrize("doctype", ['[<!ENTITY own "reden">]', 'SYSTEM "own.dtd"'])
def test_no_entity_is_expanded(run, file, doctype):
    file('<!ENTITY own "reden">', "own.dtd")
    text = f"<!DOCTYPE alpino_ds {doctype}>\n" + ALPINO.replace('word="reden"', 'word="&own;"')
    assert "the entity 'own'" in said(run("stats", file(text, "tree.xml"), status=1))


def test_numbered_words_are_not_taken_for_words():
    (tree, *_) = read_corpus([FAULTS / "indexed-leaves.discbracket"]).trees
    assert not any("=" in word for word in tree.words())


def test_a_gap_that_is_missed_costs_its_bracket_and_punctuation_nothing(run, file):
    flat = "(ROOT (S (P 0=Darüber) (M 1=muss) (VP (V 3=reden))) ($[ 2=-LRB-))"
    scores = json.loads(run("eval", file(EXPORT), file(flat, "parse"), "--json").stdout)
    assert [scores[key] for key in ("f1", "discontinuous_f1", "exact")] == [50, 0, 0]
    assert "|brackets:discontinuous|" in scores["signature"]


def test_stats_and_search_see_whole_phrases(run):
    summary = json.loads(run("stats", GERMAN, "--json").stdout)
    assert [summary[key] for key in ("trees_with_gaps", "phrases_with_gaps")] == [3, 3]
    found = run("search", "@VP{gaps=1} < @NP", GERMAN, "--json").stdout
    assert [each["words"] for each in json.loads(found)["matches"]] == ["Das Buch lesen"]


def test_a_gap_gives_a_crossing_arc(run, file):
    lines = run("transform", file(EXPORT), "--to", "conllu").stdout.splitlines()
    assert [line.split("\t")[6] for line in lines if line[:1].isdigit()] == ["4", "0", "2", "2"]


def test_draw_keeps_the_words_in_order_and_crosses_the_branches(run, file):
    lines = run("draw", file(EXPORT)).stdout.rstrip().splitlines()
    assert lines[-1].split() == ["Darüber", "muss", "-LRB-", "reden"]
    assert any("─│─" in line for line in lines)


@pytest.mark.parametrize("flags", [[], ["--to", "export"], ["--to", "trees"], ["--ids"]])
def test_a_models_parses_are_scored_from_any_form(run, file, tmp_path, flags):
    model = tmp_path / "german.model"
    run("extract", GERMAN, "--variant", "v=2", "-o", model)
    parses = run("parse", model, GERMAN, "--input", "trees", *flags).stdout
    assert ("0=Darüber" in parses) == ("--to" not in flags)
    scores = json.loads(run("eval", GERMAN, file(parses), "--json").stdout)
    assert scores["f1"] == scores["discontinuous_f1"] == 100


def test_a_run_compares_parts_with_raising_and_its_folder_scores_alike(run, tmp_path):
    data = ["--train", GERMAN, "--test", GERMAN, "--out", tmp_path, "--json"]
    table = run("ablate", *data, "--variant", "v=2", "--variant", "v=2,raise-gaps").stdout
    results = json.loads(table)["results"]
    assert [row["discontinuous_f1"] for row in results] == [100, 0]
    for row, path in zip(results, sorted(tmp_path.glob("parses/*")), strict=True):
        again = json.loads(run("eval", tmp_path / "gold.mrg", path, "--json").stdout)
        assert (again["f1"], again["signature"]) == (row["f1"], json.loads(table)["signature"])


def alpino_phrases(path):
    for node in ElementTree.parse(path).iter("node"):
        words = [each for each in node.iter("node") if each.get("word")]
        if words and node.get("cat", "top") != "top":
            yield node.get("cat"), {int(each.get("begin")) for each in words}


def tiger_phrases(path):
    for sentence in ElementTree.parse(path).iter("s"):
        words = {each.get("id"): {n} for n, each in enumerate(sentence.iter("t"))}
        phrases = {each.get("id"): each for each in sentence.iter("nt")}

        def below(key, words=words, phrases=phrases):
            edges = () if key in words else phrases[key].iter("edge")
            return words.get(key, set()).union(*(below(edge.get("idref")) for edge in edges))

        found = [(phrase.get("cat"), below(key)) for key, phrase in phrases.items()]
        yield [each for each in found if each[0] != "VROOT"]


@pytest.mark.parametrize("name", ["alpino", "pcc"])
def test_real_treebanks_keep_their_phrases_through_each_writer(run, data, file, name):
    """The phrases of the XML are found apart from the reader. Only punctuation may join one."""
    corpus = read_corpus([data / name])
    paths = dict.fromkeys(place.file for place in corpus.places)
    if name == "alpino":
        expected = [list(alpino_phrases(path)) for path in paths]
    else:
        expected = [phrases for path in paths for phrases in tiger_phrases(path)]
    texts = [run("transform", data / name, "--to", to).stdout for to in ("discbracket", "export")]
    for trees in (corpus.trees, *(read_corpus([file(text)]).trees for text in texts)):
        for tree, phrases in zip(trees, expected, strict=True):
            attached = set().union(*(positions for _, positions in phrases))
            _, *nodes = (node for node in joined(tree).every() if node.children)
            found = [
                (node.label.category, frozenset(attached & {*node.positions})) for node in nodes
            ]
            assert Counter(found) == Counter((label, frozenset(own)) for label, own in phrases)
            added = {each for node in nodes for each in node.positions} - attached
            leaves = [tree.leaves()[each] for each in added]
            assert all(
                leaf.label.category in corpus.punctuation or not leaf.word.isalnum()
                for leaf in leaves
            )


@pytest.mark.parametrize("category", ["R-SIMPX", "OWN-LABEL"])
def test_a_category_with_a_hyphen_is_scored_whole(run, file, category):
    gold = file(EXPORT.replace("VP", category), "gold")
    written = file(run("transform", gold).stdout)
    assert json.loads(run("eval", gold, written, "--json").stdout)["f1"] == 100


def test_a_run_without_a_gap_in_its_gold_trees_is_still_discontinuous(run, file, tmp_path):
    test = file("(S (PROAV 0=Darüber) (VMFIN 1=muss) (PIS 2=man) (VP (VVINF 3=reden)) ($. 4=.))")
    folder = tmp_path / "run"
    table = run("ablate", "--train", GERMAN, "--test", test, "--variant", "v=2", "--out", folder)
    assert "brackets:discontinuous" in table.stdout.replace("\n", "")
    gold = folder / "gold.mrg"
    assert "brackets:discontinuous" in run("eval", gold, gold, "--json").stdout


def test_errors_are_the_same_from_parts_and_from_joined_trees(run, file):
    parts = file("(S (VP... (P Darüber)) (M muss) ($[ -LRB-) (NP... (V reden)))", "parts")
    whole = file(run("transform", parts).stdout, "whole")
    reports = [run("errors", file(EXPORT), each, "--json").stdout for each in (parts, whole)]
    assert reports[0] == reports[1]
    classes = json.loads(reports[0])["classes"]
    assert sum(row["share"] for row in classes) == pytest.approx(100)
    assert max(row["f1_if_fixed"] for row in classes) <= 100


def test_a_merge_renames_the_parts_of_a_phrase(run, file):
    splits = file('[[merge]]\nname = "verbal"\nfrom = ["VP"]\nto = "V"', "splits.toml")
    trees = run("transform", GERMAN, "--splits", splits, "--variant", "verbal").stdout
    assert "VP" not in trees and "(...V" in trees


def test_another_attribute_does_not_displace_the_morphology(run, file):
    text = TIGER.replace('morph="3.Sg"', 'morph="3.Sg" tense="Pres"').encode("latin-1")
    assert "morph=3.Sg|tense=Pres" in run("transform", file(text, "t.xml"), "--to", "export").stdout


def test_comments_and_words_like_syntax_go_through_an_export_file(run, file):
    text = "(ROOT (S (A 0=#500) (B 1=%%) (C 2=#EOS) (D 3=\\%%)))"
    written = run("transform", file(f"{text}\tchecked\n"), "--to", "export").stdout
    assert "%% checked\n" in written
    assert run("transform", file(written), "--to", "export").stdout == written
    assert run("transform", file(written)).stdout == f"{text}\n"


def test_a_blank_or_truncated_file_does_not_stop_a_folder(run, file):
    for name, text in enumerate(["", ALPINO[:150], ALPINO]):
        folder = file(text, f"bank/{name}.xml").parent
    assert "1.xml:5: not XML" in said(run("stats", folder, status=1, columns=300))
    assert json.loads(run("stats", folder, "--skip-bad", "--json").stdout)["trees"] == 1


def test_a_words_function_is_not_its_tag(run, file):
    other = file(EXPORT.replace("MO", "OA"), "other")
    found = json.loads(run("agree", file(EXPORT), other, "--json").stdout)
    assert [each["kind"] for each in found["disagreements"]] == ["function tag"]


def test_combine_and_python_give_joined_trees(run, file):
    assert "(VP-OC (P-MO 0=Darüber) (V-HD 3=reden))" in run("combine", *[file(EXPORT)] * 2).stdout
    trees = workbench.transform(workbench.read_trees(GERMAN), joined=True)
    assert trees[0].leaves()[:2] == ["0=Darüber", "3=reden"]
    assert workbench.evaluate(GERMAN, trees).summary["discontinuous_f1"] == 100
