"""Users' text as LaTeX that pdflatex compiles, with no package but amssymb."""

import unicodedata
from functools import lru_cache

_SPECIAL = (
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: "{" + character + "}" for character in "[]*"}  # each could be read by a \\
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "–": "--",
        "—": "---",
        "‘": "{`}",
        "’": "{'}",
        "“": "{``}",
        "”": "{''}",
        "¿": r"\textquestiondown{}",
        "¡": r"\textexclamdown{}",
        "…": r"\dots{}",
        "§": r"\S{}",
        "¶": r"\P{}",
        "©": r"\copyright{}",
        "®": r"\textregistered{}",
        "™": r"\texttrademark{}",
        "£": r"\pounds{}",
        "€": r"\texteuro{}",
        "¥": r"\textyen{}",
        "¢": r"\textcent{}",
        "‰": r"\textperthousand{}",
        "‐": "-",
        "⁄": "/",
    }
)
_MATH = {
    "′": "{}'",
    "″": "{}''",
    "°": r"{}^\circ",
    "˚": r"{}^\circ",
    "−": "-",
    "∗": "*",
    "ο": "o",
    "ε": r"\varepsilon",
    "ϵ": r"\epsilon",
    "ς": r"\varsigma",
    "λ": r"\lambda",
    "Λ": r"\Lambda",
    "∆": r"\Delta",
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", (rf"\mathrm{{{c}}}" for c in "ABEZHIKMNOPTX"), strict=True)),
} | {
    pair[0]: "\\" + pair[1:]
    for pair in """
    ≤leq ≥geq ≠neq ≈approx ∼sim ≅cong ≡equiv ≪ll ≫gg ±pm ∓mp ×times ÷div ·cdot ⋅cdot •bullet ∞infty
    √surd ∑sum ∏prod ∫int ∂partial ∇nabla ∝propto ∈in ∉notin ⊂subset ⊃supset ⊆subseteq ⊇supseteq
    ∪cup ∩cap ∅emptyset ∀forall ∃exists ¬neg ∧wedge ∨vee ⊕oplus ⊗otimes ⊥bot ⊤top ∥parallel
    ←leftarrow →rightarrow ↑uparrow ↓downarrow ↔leftrightarrow ⇐Leftarrow ⇒Rightarrow
    ⇔Leftrightarrow ⟨langle ⟩rangle 〈langle 〉rangle †dagger ‡ddagger ○circ ●bullet ◦circ □square
    ■blacksquare △triangle ▲blacktriangle ▽triangledown ▼blacktriangledown ◊lozenge ◇lozenge
    ◆blacklozenge ♦blacklozenge ★bigstar ✓checkmark ≦leqq ≧geqq ♭flat ♯sharp
    """.split()  # noqa: SIM905
}
# The default fonts lack these, and LaTeX's T1 fonts have them.
_OF_T1 = {
    pair[0]: "\\" + pair[1:]
    for pair in """
    þth ÞTH ðdh ÐDH đdj ĐDJ ŋng ŊNG «guillemotleft »guillemotright ‹guilsinglleft ›guilsinglright
    „quotedblbase ‚quotesinglbase "textquotedbl
    """.split()  # noqa: SIM905
}
_LETTERS = dict(zip("ßæÆœŒøØłŁı", "ss ae AE oe OE o O l L i".split(), strict=True))  # noqa: SIM905
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327\u0328\u0331",
        "`'^~=u.\"rHvdcckb",
        strict=True,
    )
)


def _in_t1(text: str) -> str:
    return rf"{{\fontencoding{{T1}}\selectfont{text}}}"


@lru_cache(maxsize=1 << 12)
def _character(character: str) -> str:
    """Unchanged if LaTeX has no way to write it."""
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character in _MATH:
        return f"${_MATH[character]}$"
    if character in _OF_T1:
        return _in_t1(_OF_T1[character])
    if character in _LETTERS:
        return rf"{{\{_LETTERS[character]}}}"
    if character.isascii():
        return character
    if unicodedata.category(character) in ("Zs", "Cf"):
        return r"\," if character.isspace() else ""
    match unicodedata.name(character, "").split():
        case ["GREEK", "SMALL", "LETTER", name] if "α" <= character <= "ω":
            return f"$\\{name.lower()}$"
        case ["GREEK", "CAPITAL", "LETTER", name] if "Α" <= character <= "Ω":
            return f"$\\{name.capitalize()}$"
    return _decomposed(character)


def _decomposed(character: str) -> str:
    parts = unicodedata.normalize("NFKD", character)
    base = parts[0]
    marks = parts[1:]
    if parts == character:
        return character
    if base.isascii() and base.isalpha() and marks and all(mark in _ACCENTS for mark in marks):
        text = r"\i" if base == "i" and unicodedata.combining(marks[0]) == 230 else base
        for mark in marks:
            text = rf"\{_ACCENTS[mark]}{{{text}}}"
        return _in_t1(text) if "\u0328" in marks else text
    text = "".join(map(_character, parts))
    if not text.isascii():
        return character
    level = unicodedata.decomposition(character).partition(" ")[0]
    command = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}.get(level)
    return f"{command}{{{text}}}" if command else text


def latex_text(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def with_font_warning(latex: str) -> str:
    """A comment comes first that names any characters which pdflatex lacks."""
    code = "".join(line for line in latex.splitlines() if not line.startswith("%"))
    foreign = " ".join(sorted(character for character in set(code) if not character.isascii())[:20])
    return (
        f"% Needs XeLaTeX or LuaLaTeX, and a font that has: {foreign}\n{latex}"
        if foreign
        else latex
    )


def within_the_page(latex: str) -> str:
    """Scaled down if it is too wide or too tall. That takes graphicx, which forest brings."""
    width = r"\ifdim\width>\linewidth\linewidth\else\width\fi"
    height = r"\ifdim\totalheight>.9\textheight.9\textheight\else\totalheight\fi"
    narrow = f"\\resizebox{{{width}}}{{!}}{{%\n{latex}%\n}}"
    return f"\\noindent\\resizebox*{{!}}{{{height}}}{{{narrow}}}"
