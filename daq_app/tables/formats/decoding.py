"""Turns a file's bytes into text.

A table may have only a few letters outside ASCII, which is too little for statistical detectors. The code
pages are therefore told apart by whether the words come out as words of one language.
"""

import codecs
import locale
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from daq_app.problems import InputError
from daq_app.system.outputs import note_input
from daq_app.tables import limits
from daq_app.tables.messages import naming

PROBE_BYTES = 1 << 18
LENIENT = "heatbench-cp1252"  # a stray byte, as an edit on another computer leaves, is read as Western

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("äöüß", "àâçéèêëîïôùûœ", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
# Spellings that settle it where both code pages give letters of one language, as è and č do.
_WESTERN_SIGNS = r"ão|ões|ière|[^\W\d]è[a-z]{1,2}es?\b|ès\b|ê[tm]|ñ[aeo]|[^\W\d]à\b|m[²³]|ø[a-z]"
_CENTRAL_SIGNS = r"\bč|[ií]ę|ęż|ęd|ęt|[pvmbtd]ě|[pt]ř|ř[eií]|ů[tm]|ő|ć\b|ă\b|[aeio]č(?!re)|ś[cćnlr]"
# No Latin word is made of accented letters alone, or has a superscript inside.
_NOT_LATIN = r"[À-ž]{4,}|(?<![a-zÀ-ž])[À-ž](?:[À-ž]+(?![a-zÀ-ž])|(?=\d))|(?<=[a-z])[²³](?=[a-jl-zÀ-ž])"
# Greek, Chinese and KOI8 come out as Cyrillic letters too, but not in an order that can be spoken.
_NOT_CYRILLIC = (
    r"[а-я]{2}[А-Я]|[а-я][А-Я]{2}|[А-Я]{2}[а-я]{2}"
    r"|(?i:^[ъыь]|[аеиоуыэюяй][ъыь]|[бвгджзк-нп-тф-щ]й|[^аеёиоуыэюяіїє]{6})"
)
_COMMENT = re.compile(rb"""^((?:[^"'#]|"[^"]*"|'[^']*')*)#.*""")
_CONTROLS = [chr(code) for code in (*range(1, 9), *range(14, 26))]
_SIGNS_OF_UNITS = "°µ²³±·º×–—‘’“”„«»…€§№‰\xa0"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(LENIENT, _as_western)


@dataclass(frozen=True)
class Encoding:
    name: str
    rival: str | None = None  # a code page that fits as well, and gives other letters
    all_makes_sense: bool = True


def read_text(path: Path) -> str:
    """A small text file in any of the usual encodings, with plain line ends."""
    note_input(path)
    with naming(path):
        limits.check_file(path, limits.SETTINGS_BYTES)
        data = path.read_bytes()
        encoding = find_encoding(data)
        if not encoding.name.startswith("utf"):
            encoding = _code_page_of_values(data) or encoding
        text = data.decode(encoding.name, LENIENT)
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _code_page_of_values(data: bytes) -> Encoding | None:
    """A garbled name would be stored and printed, so there must be no doubt; a comment does not matter."""
    lines = enumerate((_COMMENT.sub(rb"\1", line) for line in data.splitlines()), 1)
    special = {number: line for number, line in lines if not line.isascii()}
    encoding = _code_page(b"\n".join(special.values())) if special else None
    if encoding and (encoding.rival or not encoding.all_makes_sense):
        raise InputError(
            f"line {min(special)} has letters in an encoding that cannot be told. Save the file as UTF-8 "
            "(in Notepad: File > Save as > Encoding)."
        )
    return encoding


def find_encoding(start: bytes, given: str | None = None) -> Encoding:
    encoding = Encoding(given) if given else _guess(start)
    try:
        "".encode(encoding.name)
        text = codecs.getincrementaldecoder(encoding.name)(LENIENT).decode(start).rstrip("\0")
    except (LookupError, ValueError) as error:
        raise InputError(
            f"the file cannot be read as “{encoding.name}”. "
            "Give --encoding utf-8, utf-16-le, cp1250, cp1251, cp1252 or shift-jis, or leave it out."
        ) from error
    if sum(map(text.count, _CONTROLS)) + len(re.findall("\0\0*", text)) > 3 + len(text) / 30:
        raise InputError("this is not a text file. Export the data as CSV, text, XLSX or TDMS.")
    return encoding


def _guess(start: bytes) -> Encoding:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return Encoding(name)
    even, odd = start[0:2000:2].count(0), start[1:2000:2].count(0)
    if abs(even - odd) > len(start[:2000]) / 4:
        return Encoding("utf-16-be" if even > odd else "utf-16-le")
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(start + b"\n" * (len(start) < PROBE_BYTES))
    broken = text.count("\ufffd") - start.count("\ufffd".encode())
    if 2 * broken <= len(text) - len(text.encode("ascii", "ignore")):
        return Encoding("utf-8")
    return _code_page(b"\n".join([line[:2000] for line in start.splitlines() if not line.isascii()][:50]))


def _code_page(lines: bytes) -> Encoding:
    judges: dict[str, Callable[[str], float]] = {
        "cp1252": lambda text: _latin(text, _WESTERN, _WESTERN_SIGNS),
        "cp1250": lambda text: _latin(text, _CENTRAL, _CENTRAL_SIGNS),
        "cp1254": lambda text: _latin(text, ("çğıöşü",), r"[ğış]\w*[ğış]"),
        "cp1251": _cyrillic,
        "cp932": _japanese,
    }
    texts = {name: lines.decode(name, "replace") for name in judges}
    scores = {name: judge(texts[name]) - 3 * texts[name].count("\ufffd") for name, judge in judges.items()}
    best, *others = sorted(scores, key=lambda name: (-scores[name], name != locale.getencoding()))
    rivals = (name for name in others if scores[name] == scores[best] and texts[name] != texts[best])
    # Where none makes sense, the likeliest of the other code pages is put to the user.
    rival = next(rivals, "gbk" if scores[best] <= 0 else None)
    return Encoding(best, rival, scores[best] >= sum(byte > 127 for byte in lines))


# Each judge gives a point for every byte that makes sense, and takes one for every byte that does not.


def _latin(text: str, alphabets: tuple[str, ...], signs: str) -> float:
    text = text.lower()
    special = [c for c in text if not c.isascii()]
    known = max(sum(c in alphabet + _SIGNS_OF_UNITS for c in special) for alphabet in alphabets)
    runs = re.findall(_NOT_LATIN, text)
    return 2 * (known - len("".join(runs))) - len(special) + 0.1 * len(re.findall(signs, text))


def _cyrillic(text: str) -> float:
    words = re.findall(r"[A-Za-zЀ-ӿ]+", text)
    pure = sum(
        len(word)
        for word in words
        if re.fullmatch("[А-яЁёІіЇїЄє]+", word) and not re.search(_NOT_CYRILLIC, word)
    )
    units = len(re.findall(r"[(\[,/°] ?[АВСКсмч]\b", text))
    signs = sum(c in _SIGNS_OF_UNITS for c in re.sub(r"(?<=[a-z])№", "", text))
    return 2 * (pure + signs) - sum(not c.isascii() for c in text) + 0.2 * units


def _japanese(text: str) -> float:
    # Kana, signs and everyday kanji come first in the code page; other scripts, misread, give the rare ones.
    codes = [c.encode("cp932", "replace") for c in text if not c.isascii()]
    everyday = sum(len(code) == 2 and code[0] <= 0x98 for code in codes)
    inside_words = len(re.findall(r"[一-鿿][a-z]{2}|[A-Za-z][^ -~][a-z]", text))
    narrow = len("".join(re.findall(r"ﾟ(?=[CF])|[ｦ-ﾟ]{3,}", text)))
    return 4 * (everyday - inside_words) + 1.9 * narrow - len(b"".join(codes)) + 0.3 * text.count("ﾟC")
