"""A file's text, in whichever encoding it was saved."""

import codecs
import re
from pathlib import Path

from clayfem.core.errors import InputError
from clayfem.inputs.limits import MAX_FILE_BYTES

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Western text can pass for Shift-JIS: a curly quote before a letter makes a kanji. But it has no
# two such pairs in a row, and hardly ever the bytes that lead kana and full-width digits.
_JAPANESE = re.compile(
    rb"(?:[\x81-\x9f][\x40-\xfc]){2}|[\x81-\x83\x87-\x89\x8d\x8f\x90][\x40-\xfc]"
    rb"|[\x8a-\x9f][\x80-\xfc]"
)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    raw = bytearray()
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            # A pipe states no size.
            while size <= limit and (chunk := file.read(1 << 20)):
                raw += chunk
                size = max(size, len(raw))
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read: {cause}. Check the path.") from None
    if size > limit:
        raise InputError(
            f"{path}: it is over the limit of {limit // 10**6} MB. Check the path, or thin it."
        )
    return bytes(raw)


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    return decode(read_bytes(path, limit), str(path))


def decode(raw: bytes, source: str = "") -> str:
    """The text, without a byte-order mark and with plain line ends."""
    for encoding in _encodings(raw):
        try:
            text = raw.decode(encoding).rstrip("\0\x1a")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.sub(r"\r\r\n|\r\n?", "\n", text.replace("\ufeff", ""))
    cause = "it is not text in UTF-8, UTF-16, Shift-JIS or Windows-1252. Save it as UTF-8 text."
    raise InputError(f"{source}: {cause}" if source else cause)


def _encodings(raw: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return [encoding]
    even, odd = raw[0:4000:2].count(0), raw[1:4000:2].count(0)
    if abs(even - odd) > len(raw[:4000]) / 5:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", *(["cp932", "cp1252"] if _JAPANESE.search(raw) else ["cp1252", "cp932"])]
