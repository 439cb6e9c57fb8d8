"""From bytes to text. Unicode is recognised; a code page is inferred, and the user is told."""

import codecs
import itertools
import re

from spdp._input._problems import log, quoted, refusal

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}

# A sheet has too few accents for statistical detection, so Latin words are tried against the
# accented letters of each language. Of code pages that fit equally well, the first is taken.
_WESTERN = ("àâçéèêëîïôùûüœ", "äöüßé", "áéíóúñüºª", "áâãàçéêíóôõúºª", "àèéìòù", "åäöæøé")
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıİöşü",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_SIGNS = "€£¥°\xa0\u2013\u2014\u2018\u2019“”„«»"
_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*")  # not ASCII
_SAMPLE_WORDS = 500
_SAMPLE_BYTES = 200_000


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2], data[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def decode(data: bytes, file: str, code_page: str | None) -> str:
    """`code_page` applies only to what is not Unicode."""
    encoding = marked_encoding(data) or "utf-8"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise refusal(file, f"the file is cut off or damaged: it is not {encoding}") from None
        if error.reason == "unexpected end of data" and not data[: error.start].isascii():
            raise refusal(file, "the file is cut off in the middle of a letter") from None
    page = code_page or _infer_code_page(data, file)
    try:
        if page not in _ALPHABETS:
            return data.decode(page)
        return _WORD.sub(lambda word: _as_utf8(word[0], page), data).decode()
    except ValueError:
        cause = f"this is not text in {page}; give the file's code page with --encoding"
        raise refusal(file, cause) from None


def _as_utf8(word: bytes, page: str) -> bytes:
    """Word by word, since text pasted from another file may be UTF-8 when the rest is not."""
    return word if _is_utf8(word) else word.decode(page).encode()


def _is_utf8(word: bytes) -> bool:
    return word.decode(errors="ignore").encode() == word


def _infer_code_page(data: bytes, file: str) -> str:
    found = (match[0][:100] for match in _WORD.finditer(data) if not _is_utf8(match[0]))
    words = list(dict.fromkeys(itertools.islice(found, _SAMPLE_WORDS)))
    fits = {page: sum(len(word) for word in words if _fits(word, page)) for page in _ALPHABETS}
    page = max(fits, key=lambda page: fits[page])
    if fits[page] < sum(map(len, words)):
        page = _other_script(data) or page
    examples = ", ".join(quoted(word.decode(page, errors="replace")) for word in words[:3])
    log.warning(
        "%s is not Unicode: read as %s, which gives %s; if that is wrong, use --encoding",
        *(file, page, examples),
    )
    return page


def _fits(word: bytes, page: str) -> bool:
    """Whether the word is spelt with one language's letters, and capitals only where they go."""
    if re.search(rb"[\x80-\xff]{5}", word):
        return False
    for part in re.split("[\xa0\u2013\u2019]", word.decode(page, errors="replace")):
        # A pound sign before letters is more likely the Polish L of another code page.
        part = part if re.match(r"[£¥]\w", part) else part.strip(_SIGNS)
        accents = [c if c == "İ" else c.lower() for c in part if not c.isascii()]
        if not accents:
            continue
        has_sane_case = part[1:] == part[1:].lower() or part.isupper()
        if len(part) == len(accents) > 2 or not has_sane_case:
            return False
        if not any(set(accents) <= set(alphabet) for alphabet in _ALPHABETS[page]):
            return False
    return True


def _other_script(data: bytes) -> str | None:
    """Where most letters are not Latin, there are enough of them for statistical detection."""
    from charset_normalizer import from_bytes

    cells = re.split(rb'[,;\t\r\n"]', data[:_SAMPLE_BYTES])
    sample = b" ".join(cell for cell in cells if not cell.isascii())
    letters = re.sub(rb"[^A-Za-z\x80-\xff]", b"", sample)
    if sum(byte > 127 for byte in letters) <= len(letters) * 0.55:
        return None
    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else None
