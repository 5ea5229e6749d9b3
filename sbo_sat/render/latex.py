"""Names as LaTeX that pdflatex takes with no package: as plain text, or as mathematics."""

import re
import unicodedata
import warnings

from sbo_sat.errors import ModelWarning

_SMALL_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau "
    "upsilon varphi chi psi omega"
)
_CAPITAL_GREEK = "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P - Sigma T Upsilon Phi X Psi Omega"
_SIGNS = {
    "\N{MULTIPLICATION SIGN}": "times",
    "\N{HORIZONTAL ELLIPSIS}": "dots",
    "\N{EMPTY SET}": "emptyset",
    "\N{MICRO SIGN}": "mu",
    "\N{GREEK LUNATE EPSILON SYMBOL}": "epsilon",
    "\N{GREEK PHI SYMBOL}": "phi",
    "\N{GREEK THETA SYMBOL}": "vartheta",
    "\N{SCRIPT SMALL L}": "ell",
    "\N{RIGHTWARDS ARROW}": "rightarrow",
    "\N{LEFTWARDS ARROW}": "leftarrow",
    "\N{UPWARDS ARROW}": "uparrow",
    "\N{DOWNWARDS ARROW}": "downarrow",
    "\N{LESS-THAN OR EQUAL TO}": "leq",
    "\N{GREATER-THAN OR EQUAL TO}": "geq",
    "\N{NOT SIGN}": "neg",
    "\N{INFINITY}": "infty",
    "\N{UP TACK}": "bot",
    "\N{DOWN TACK}": "top",
}
# Each character that only mathematics has, with its command there.
_SYMBOLS = {
    character: name if len(name) == 1 else f"\\{name}"
    for character, name in (
        *zip(map(chr, range(0x3B1, 0x3CA)), _SMALL_GREEK.split(), strict=True),
        *zip(map(chr, range(0x391, 0x3AA)), _CAPITAL_GREEK.split(), strict=True),
        *_SIGNS.items(),
    )
} | {"\N{PRIME}": "{}'"}
_NAMED_LETTERS = {
    f"\\{name}" for name in f"{_SMALL_GREEK} {_CAPITAL_GREEK} epsilon phi".split() if len(name) > 1
}
_COMMANDS = {*_SYMBOLS.values(), *(f"\\{name}" for name in ("bar", "hat", "tilde", "prime", "mathrm", "ast"))}
_PLAIN = (
    {character: "\\" + character for character in "#$%&_{}"}
    | {character: rf"{{\ttfamily\char{ord(character)}}}" for character in "\\^~\"<>|`'"}
    | {"-": "{-}", "[": "{[}", "*": "{*}", "\N{EN DASH}": "--", "\N{EM DASH}": "---"}
    | {chr(code): " " for code in (*range(32), 127, 160)}
    | {
        c: rf"{{\{name}}}"
        for c, name in zip(
            "ßøØłŁæÆœŒ\u0131", ["ss", "o", "O", "l", "L", "ae", "AE", "oe", "OE", "i"], strict=True
        )
    }
)
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327"
_ACCENTS = dict(zip(_COMBINING, "`'^~=u.\"rHvdc", strict=True))
_LOW_DIGITS = {0x2080 + digit: str(digit) for digit in range(10)}
_SCRIPTS = {"<sub>": "_", "<super>": "^"}

_LETTERS = re.compile(r"[A-Za-z]+")
_SCRIPT = r"(?:\{[A-Za-z0-9,+\- \\]+\}|[A-Za-z0-9]+|\\[A-Za-z]+)"
_FORMULA = re.compile(
    rf"(?P<base>\\(?:bar|hat|tilde|mathrm)\{{\\?[A-Za-z]+\}}|\\?[A-Za-z]+|[0-9]+)(?P<digits>[0-9]+)?"
    rf"(?:_(?P<below>{_SCRIPT}))?(?:\^(?P<above>{_SCRIPT})|(?P<primes>'+))?"
)
_NAME_IN_LABEL = re.compile(r"((?:[_^]\{[^{}]*\}|\\[a-z]+\{[^{}]*\}|[^\s,(){}\[\]|/$*])+)")


def as_text(label: str) -> str:
    """Every character stands for itself."""
    return "".join(map(_character, unicodedata.normalize("NFC", label)))


def as_math(label: str) -> str:
    r"""Names such as `x0`, `x_0`, `tau`, `\tau` and `q'` become formulas, and the rest stays text.

    A name may stand between dollar signs. Only known commands get through, so any name compiles.
    """
    pieces = _NAME_IN_LABEL.split(re.sub(r"\$([^$]+)\$", r"\1", label))
    return "".join((number % 2 and _formula(piece)) or as_text(piece) for number, piece in enumerate(pieces))


def math_shape(label: str) -> str:
    """Plain letters that take about as much room as `as_math` of the label."""
    with warnings.catch_warnings(action="ignore"):
        return re.sub(r"[$_^]|(?<!\\)[{}]|\\(?=\W)", "", re.sub(r"\\[A-Za-z]+", "o", as_math(label))) or " "


def _character(character: str) -> str:
    if character in _PLAIN or character.isascii():
        return _PLAIN.get(character, character)
    if character in _SYMBOLS:
        return f"${_SYMBOLS[character]}$"
    if script := _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0]):
        return rf"${{}}{script}{{\mbox{{\scriptsize {as_text(unicodedata.normalize('NFKC', character))}}}}}$"
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return rf"\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    message = f"pdflatex has no letter {character!r}, so its code U+{ord(character):04X} stands in its place"
    warnings.warn(message, ModelWarning, stacklevel=1)
    return rf"{{\tiny U+{ord(character):04X}}}"


def _formula(name: str) -> str | None:
    """None for a name that is a word, and not a symbol with an index."""
    name = name.translate(_LOW_DIGITS)
    if head := _SYMBOLS.get(name[0]):
        name = head + name[1:] if not name[1:2].isalpha() else f"{head}_{name[1:]}"
    if not (parts := _FORMULA.fullmatch(name)) or (parts["digits"] and parts["below"]):
        return None
    base = f"\\{parts['base']}" if f"\\{parts['base']}" in _NAMED_LETTERS else parts["base"]
    if _LETTERS.fullmatch(base) and len(base) > 1:
        return None
    formula = base + (parts["primes"] or "")
    for sign, script in (("_", parts["digits"] or parts["below"]), ("^", parts["above"])):
        formula += f"{sign}{{{script.strip('{}')}}}" if script else ""
    scripts = formula.removeprefix(base)
    is_known = all(command in _COMMANDS for command in re.findall(r"\\[A-Za-z]*", formula))
    takes_argument = re.search(r"\\(bar|hat|tilde|mathrm)(?!\{)", base) or re.search(
        r"\\(bar|hat|tilde|mathrm)", scripts
    )
    return f"${formula}$" if is_known and not takes_argument else None
