from workbench.formats.conll import conll_text
from workbench.formats.conll_reading import conll_sentences

TEXT = """\
# sent_id = a
1-2|zum|_|_|_|_|_|_|_|_
1|zu|zu|ADP|APPR|_|3|case|3:case|_
2|dem|der|DET|ART|Case=Dat|3|det|3:det|_
2.1|x|_|_|_|_|_|_|3:dep|_
3|New  York|New York|PROPN|NE|_|0|root|0:root|SpaceAfter=No

# text = b
1|b|_|_|_|_|_|_|_|_

""".replace("|", "\t")


def test_every_column_and_comment_is_kept():
    places, sentences = zip(*conll_sentences(TEXT, "file"), strict=True)
    assert "".join(map(conll_text, sentences)) == TEXT
    assert [token.lemma for token in sentences[0].tokens] == ["zu", "der", "New York"]
    assert places[1].line == 9
