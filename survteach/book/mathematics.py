"""Markdown as HTML, with its LaTeX as MathML, which a browser sets without any script."""

import re
from html import escape

from bs4 import BeautifulSoup, Tag
from bs4.element import NavigableString
from math_core import LatexError, LatexToMathML
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

_CONVERTER = LatexToMathML(fancy_error=False)
_RELATIONS = {"=", "≈", "≤", "≥"}
_SIGNS = {"+", "−", "×"}
_SHORT = 3  # characters: a symbol, which should not be parted from its value
_LONG = 12  # characters: about half of what a phone has room for


def markdown_html(source: str) -> str:
    """A Markdown cell, as HTML."""
    renderer = _Renderer(escape=False, exclude_anchor_links=True)
    return MarkdownWithMath(renderer=renderer).render(source)


def keep_punctuation_with_formulas(page: BeautifulSoup) -> None:
    """Or a line could start with the comma that follows one."""
    for formula in page.select(".inline.formula"):
        text = formula.next_sibling
        if isinstance(text, NavigableString) and (marks := re.match(r"[,.;:?!)]+", text)):
            last = formula.select("math")[-1]
            last.wrap(page.new_tag("span", attrs={"class": "unbroken"})).append(marks[0])
            text.replace_with(text[marks.end() :])


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return _formula(body, "inline")

    def block_math(self, body: str) -> str:
        return _formula(body, "display")

    def latex_environment(self, name: str, body: str) -> str:
        return _formula(rf"\begin{{{name}}}{body}\end{{{name}}}", "display")


def _formula(latex: str, kind: str) -> str:
    try:
        mathml = _CONVERTER.convert_with_local_state(latex, displaystyle=kind == "display")
    except LatexError as error:
        raise ValueError(f"The formula ${latex}$ cannot be set ({error}). Correct it.") from None
    (whole,) = BeautifulSoup(mathml, "html.parser").select("math")
    style = ' displaystyle="true"' * (kind == "display")
    pieces = (f"<math{style}>{''.join(map(str, piece))}</math>" for piece in _pieces(whole))
    return f'<span class="{kind} formula" data-latex="{escape(latex)}">{"".join(pieces)}</span>'


def _pieces(formula: Tag) -> list[list[Tag]]:
    """Cut a formula where a line may end. Most browsers never break one, however long it is."""
    pieces: list[list[Tag]] = [[]]
    depth = 0
    for part in formula.find_all(True, recursive=False):
        length = sum(len(each.text) for each in pieces[-1])
        at_relation = part.text in _RELATIONS and depth == 0 and length > _SHORT
        if part.name == "mo" and (at_relation or (part.text in _SIGNS and length > _LONG)):
            part["form"] = "infix"  # At the start of a piece, a minus would lose its spaces.
            pieces.append([])
        pieces[-1].append(part)
        depth += sum((letter in "([") - (letter in ")]") for letter in part.text)
        if part.name == "mspace" and part.get("width") in ("1em", "2em"):  # \quad and \qquad
            pieces.append([])
    return [piece for piece in pieces if piece]
