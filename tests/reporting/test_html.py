"""The HTML report, in headless Chromium."""

import shutil

import pytest
from helpers import FAULTS
from playwright.sync_api import sync_playwright

CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no Chromium")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])


@pytest.fixture
def visit(browser):
    """Opens a file offline. No page may log an error or ask for another file."""
    page, faults = browser.new_page(offline=True), []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on(
        "request", lambda request: request.is_navigation_request() or faults.append(request.url)
    )
    yield lambda path: page.goto(path.as_uri()) and page
    page.close()
    assert not faults


def test_an_ablations_report(run, tmp_path, visit):
    run("ablate", "--grid", "v=1,2 h=0,1", "--out", tmp_path)
    page = visit(tmp_path / "report.html")
    assert page.locator(".panels svg").count() == 4

    page.click("#results th:has-text('F1') >> nth=0")
    f1 = [float(text) for text in page.locator("#results td:nth-child(7)").all_inner_texts()]
    assert f1 == sorted(f1, reverse=True) and len(set(f1)) > 2

    assert page.locator("#list button").count() == 60
    page.select_option("#class", "PP attachment")
    assert 0 < page.locator("#list button").count() < 30
    page.click("#list button >> nth=-1")
    assert "PP attachment" in page.inner_text("#edits")
    cost = sum(
        int(text.split()[0]) for text in page.locator("#edits td:nth-child(2)").all_inner_texts()
    )
    assert page.locator(".tree rect").count() == cost

    page.fill("#words", "no such words")
    assert page.inner_text("#found").startswith("0 of 60") and page.is_hidden("#example")


WORDS = ["[bold]", "[/x]", "<script>alert</script>", "=1+1", "$x$", "%", "{{7*7}}", "<!--", "&amp;"]


@pytest.mark.parametrize("command", ["errors", "compare"])
def test_users_text_stays_text(run, file, tmp_path, visit, command):
    leaves = " ".join(f"(N {word})" for word in WORDS)
    gold, test = file(f"(<b> {leaves})", "gold"), file(f"(<i> {leaves})", "$<img src=x>$")
    run(command, gold, test, *[gold] * (command == "compare"), "--html", tmp_path / "r.html")
    page = visit(tmp_path / "r.html")
    assert page.locator("#gold .word").all_text_contents() == WORDS
    assert page.locator("b, i, img").count() == 0
    assert "$<img src=x>$" in page.inner_text("#results")
    assert " ".join(WORDS) in run("errors", gold, test, "--sentence", 1, columns=120).stdout


def test_a_phrase_with_a_gap_is_drawn_as_one_node(run, file, tmp_path, visit):
    gold = file("(S (VP (P 0=Darüber) (V 3=reden)) (M 1=muss) (N 2=man))", "gold")
    parse = file("(S (P 0=Darüber) (M 1=muss) (N 2=man) (VP (V 3=reden)))", "parse")
    assert "separator" not in run("errors", gold, parse, "--html", tmp_path / "r.html").stderr
    page = visit(tmp_path / "r.html")
    assert page.locator("#gold .word").all_text_contents() == ["Darüber", "muss", "man", "reden"]
    assert page.text_content("#gold").count("VP") == 1 and "..." not in page.text_content("#gold")


def test_the_search_is_stepped_through(run, file, tmp_path, visit):
    grammar = file("S -> B '<b>'\nA -> 'b'\nB -> 'b'")
    run("chart", grammar, "b <b>", "--shift-reduce", "-o", tmp_path / "steps.html")
    page = visit(tmp_path / "steps.html")
    page.click("#start")
    for _ in range(4):
        page.keyboard.press("ArrowRight")
    assert page.inner_text("#status") == "Step 5 of 8: reduce B → 'b'"
    assert page.locator(".undone td:first-child").all_text_contents() == ["2", "3", "4"]
    assert page.locator(".later").count() == 3 and page.locator("b").count() == 0


def test_both_dependency_trees_are_drawn(run, file, tmp_path, visit):
    def conll(heads, relation):
        rows = enumerate(zip(WORDS, heads, strict=True), 1)
        return "".join(
            f"{n}\t{word}\t_\tX\t_\t_\t{head}\t{relation}\t_\t_\n" for n, (word, head) in rows
        )

    gold = file(conll(range(9), "<b>"), "gold")
    test = file(conll([0, 1, 1, 1, *range(4, 9)], "<b>"), "test")
    run("compare", gold, gold, test, "--ud", "--html", tmp_path / "r.html")
    page = visit(tmp_path / "r.html")
    page.select_option("#system", "1")
    page.select_option("#label", "<b>")
    page.select_option("#class", "wrong head")
    assert (
        page.locator("#parse .word").all_text_contents() == WORDS and not page.locator("b").count()
    )
    assert page.locator("#gold path").count() == page.locator("#parse path").count() == 9
    assert (
        page.locator("#gold path.missing").count() == page.locator("#parse path.extra").count() == 2
    )
    assert page.locator("#edits tr").count() == 2


def test_what_agrees_is_folded_and_a_move_names_its_phrases(run, file, tmp_path, visit):
    subject = f"(NP {'(N somebody) ' * 30})"
    phrase = "(NP (D a) (N {}))".format
    inner = f"(NP {phrase('friend')} (PP (P of) {phrase('king')}))"
    beard = f"(PP (P with) {phrase('beard')})"
    gold = file(f"(S {subject} (VP (V met) (NP {inner} {beard})))", "gold")
    low = f"(NP {phrase('friend')} (PP (P of) (NP {phrase('king')} {beard})))"
    run("errors", gold, file(f"(S {subject} (VP (V met) {low}))"), "--html", tmp_path / "r.html")
    page = visit(tmp_path / "r.html")
    assert "'with a beard' from NP 'a king' to" in page.inner_text("#edits")
    overflow = (
        "document.getElementById('gold').scrollWidth - document.getElementById('gold').clientWidth"
    )
    assert page.locator("#gold .word").count() == 6 and page.evaluate(overflow) == 0
    page.check("#unfold")
    assert page.locator("#gold .word").count() == 39
    page.set_viewport_size({"width": 420, "height": 800})
    best = page.locator("#results .best").bounding_box()
    assert best["x"] + best["width"] < 420 and str(tmp_path) not in page.content()


def test_a_chart_steps_through_its_cells(run, tmp_path, visit):
    run("chart", FAULTS / "ambiguous.cfg", "wug wug wug", "-o", tmp_path / "chart.html")
    page = visit(tmp_path / "chart.html")
    spans = []
    for _ in range(6):
        page.click("#next")
        spans.append([page.get_attribute(".current", f"data-{end}") for end in ("start", "end")])
    assert ["".join(span) for span in spans] == ["01", "12", "23", "02", "13", "03"]
    assert page.locator(".source").count() == 4
