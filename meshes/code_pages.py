"""Which code page a file that is not Unicode was saved in. Case files and tables are judged here too."""

import re

#: Python's name of each code page, and the name by which users know it.
LATIN = {f"cp{page}": f"Windows-{page}" for page in (1252, 1250, 1254)}
OTHER = {"gb18030": "GBK", "cp932": "Shift-JIS", "cp949": "EUC-KR", "cp950": "Big5"}
OTHER |= {f"cp{page}": f"Windows-{page}" for page in (1251, 1253, 1255, 1256, 874)}
OTHER |= {"cp866": "DOS-866", "koi8-r": "KOI8-R"}
#: Too much like the others to be told by their letters; a table's headings may still single one out.
LAST = {
    "cp1257": "Windows-1257",
    "cp437": "DOS-437",
    "cp850": "DOS-850",
    "mac_roman": "Mac Roman",
    "latin-1": "Latin-1",
}
NAMES = LATIN | OTHER | LAST | {"utf-8": "UTF-8 with some broken letters"}
MARGIN = 1.5  # by which the detector must prefer another Latin page to the usual one
SAMPLE = 2_000  # words


def code_pages(data: bytes) -> list[str]:
    """The code pages in which `data` is valid, the likeliest first. UTF-8 is among them if it is nearly so.

    The detector sees only the words with a byte above 127, as keywords and numbers would drown a short title.
    """
    lines = b" ".join(line for line in data.splitlines() if not line.isascii())
    words = [word for word in re.split(rb"[\x00-\x3f]+", lines) if not word.isascii()]
    words = [word[:1_000] for word in list(dict.fromkeys(words))[:SAMPLE] if not _letters(word).isascii()]
    valid = [page for page in NAMES if _is_valid(lines, page)]
    family = OTHER if any(map(_is_foreign, words)) else LATIN
    scores = _scores(b" ".join(words), [page for page in valid if page in family])
    if "cp1252" in scores:
        scores["cp1252"] *= MARGIN
    pages = sorted(valid, key=lambda page: (page not in family, -scores.get(page, 0)))
    text = lines.decode("utf-8", "replace")
    broken, sound = text.count("\ufffd"), len(re.findall("[^\0-\x7f\ufffd]", text))
    return ["utf-8", *pages] if sound >= 3 * broken else pages + ["utf-8"] * (sound >= broken)


def _is_valid(data: bytes, page: str) -> bool:
    try:
        data.decode(page)
    except UnicodeError:
        return False
    return True


def _letters(word: bytes) -> str:
    """A word as Western text, without the signs round it."""
    return word.decode("cp1252", "replace").strip("“”„‘’«»–—−…•¿¡°º²³µ±×·\xa0")


def _is_foreign(word: bytes) -> bool:
    """Whether a word has too few plain letters to be one of a Latin alphabet."""
    letters = _letters(word)
    high = sum(not letter.isascii() for letter in letters)
    plain = sum(letter.isascii() and letter.isalpha() for letter in letters)
    leads = sum(0x81 <= byte <= 0x9F for byte in word)  # in Shift-JIS, a plain letter may follow one
    return high >= 2 and high >= 3 * (plain - leads * (leads >= 2))


def _scores(sample: bytes, pages: list[str]) -> dict[str, float]:
    import chardet

    if not pages or not sample:
        return {}
    scores: dict[str, float] = {}
    options = {"include_encodings": pages, "no_match_encoding": pages[0], "empty_input_encoding": pages[0]}
    for guess in chardet.detect_all(sample, ignore_threshold=True, **options):  # type: ignore[arg-type]
        # The detector has names of its own, so a page is known by the text that it gives.
        text = sample.decode(guess["encoding"] or "ascii", "replace")
        for page in (page for page in pages if sample.decode(page, "replace") == text):
            scores.setdefault(page, guess["confidence"])
    return scores
