"""From a file's bytes to its text."""

import codecs
import os
import re
from contextlib import suppress
from pathlib import Path

from fleetx.runtime.errors import InputError
from fleetx.runtime.inquiry import settle

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What other code pages look like when read as Western: runs of accents, or symbols inside words.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{3}|[\x81\x8d\x8f\x90\x9dƒ†‡ˆ‰¢¤¥¦¨¬¯¸]|[£§©®±¹²³¼½¾Ÿ‚„]\w*[a-zà-ÿ]|[a-z][Šš][A-Z]"
)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            is_larger = os.fstat(file.fileno()).st_size > limit
            data = b"" if is_larger else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a file name") from None
    if is_larger or len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit // 10**6:,} MB")
    return data


def as_utf8(path: Path, data: bytes, code_page: str | None) -> bytes:
    """A large file that is UTF-8 already is never held as text, which can take four times more."""
    if b"\0" not in data:
        with suppress(UnicodeDecodeError):
            blocks = (data[at : at + 2**20] for at in range(0, len(data), 2**20))
            if all(codecs.iterdecode(blocks, "utf-8")):
                while data.startswith(codecs.BOM_UTF8):
                    data = data[len(codecs.BOM_UTF8) :]
                return data.rstrip(b"\x1a")
    return decode(path, data, code_page).encode(errors="replace")


def decode(path: Path, data: bytes, code_page: str | None = None) -> str:
    """Unicode is recognised by its form. `code_page` is for a file that is not Unicode."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 4 * data[:200].count(0) > len(data[:200]):
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError(f"{path}, line {line}: this is not valid {encoding.upper()}") from None
        text = _decode_legacy(path, data, code_page, line)
    # Old DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    return text


def _decode_legacy(path: Path, data: bytes, code_page: str | None, line: int) -> str:
    if code_page:
        try:
            return data.decode(code_page)
        except (UnicodeError, LookupError):
            raise InputError(f"{path}, line {line}: not in the encoding {code_page}") from None
    if b"\0" in data:
        raise InputError(f"{path}: not a text file")
    text = data.decode("cp1252", errors="replace")
    fix = "Save it as UTF-8, or give its code page as `encoding:` in the problem file"
    if re.search(rb"[\xc2\xc3][\x80-\xbf]", data) or "\ufffd" in text or _NOT_WESTERN.search(text):
        from charset_normalizer import from_bytes

        guess = from_bytes(data[:100_000]).best()
        hint = f" (perhaps {guess.encoding})" if guess else ""
        raise InputError(
            f"{path}, line {line}: not UTF-8, and its encoding is unclear. {fix}{hint}."
        )
    example = re.search(r"\w*[^\x00-\x7f]\w*", text)
    assert example
    settle(f"{path}: not UTF-8, so read as Windows-1252, as in '{example[0]}'", key="encoding")
    return text
