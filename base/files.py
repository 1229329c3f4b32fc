"""Reading any text file however it was saved, and writing files whole or not at all."""

import codecs
import io
import os
import sys
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import IO, Any

from minimaxlp.base.errors import InputError, warn
from minimaxlp.base.work import checkpoint

MAX_BYTES = 256 * 2**20

FilePath = str | os.PathLike[str]

STANDARD = "-"  # As a path, this means standard input or output.

_BLOCK = 2**20
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Decode as Windows-1252 the bytes that are not UTF-8. This is an error handler for ``codecs``."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error("minimaxlp.cp1252", _windows_1252)


def _decompressed(file: io.BufferedReader) -> io.BufferedIOBase:
    """Return a stream of the file's content, decompressed if its first bytes are those of gzip, bzip2 or xz."""
    import bz2
    import gzip
    import lzma

    magic = file.peek(6)
    if magic.startswith(b"\x1f\x8b"):
        return gzip.open(file)
    if magic.startswith(b"BZh"):
        return bz2.open(file)
    return lzma.open(file) if magic.startswith(b"\xfd7zXZ\x00") else file


def _encoding(head: bytes) -> str:
    """Return the encoding of a text that starts with these bytes.

    A byte-order mark decides. Without one, many zeros in every other byte mean UTF-16, and anything else is taken for
    UTF-8.
    """
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) // 4 else "utf-8-sig"


def _standard_input() -> io.BufferedReader:
    """Return all of standard input as a stream that can be peeked at, or raise ``InputError`` if it is too long."""
    content = getattr(sys.stdin, "buffer", sys.stdin).read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise InputError(f"standard input holds more than the limit of {MAX_BYTES // 2**20} MiB; give a file")
    stream: Any = io.BytesIO(content.encode() if isinstance(content, str) else content)
    return io.BufferedReader(stream)


def first_bytes(path: FilePath) -> bytes:
    """Return the first eight bytes, which tell a file's format, or none if it is not a plain, readable file.

    A pipe is left unread, since what is read from it is gone.
    """
    if path == STANDARD or not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return b""
    with open(path, "rb") as file:
        return file.read(8)


def _byte_blocks(path: FilePath) -> Iterator[bytes]:
    """Yield the decompressed content in blocks. Any failure to read it raises ``InputError`` with the cause."""
    from lzma import LZMAError

    try:
        with _standard_input() if path == STANDARD else open(path, "rb") as file:
            stream = _decompressed(file)
            while block := stream.read(_BLOCK):
                checkpoint()
                yield block
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file; check the name and the folder") from None
    except TimeoutError:  # The time limit is an OSError too, but no fault of the file.
        raise
    except (OSError, EOFError, ValueError, zlib.error, LZMAError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or was cut off ({error})"
        raise InputError(f"{path}: the file cannot be read: {cause}") from None


def _decoded(path: FilePath, blocks: Iterator[bytes]) -> Iterator[str]:
    """Yield the blocks as text with plain line ends, or raise ``InputError`` if they are not text.

    Bytes that are not UTF-8 are read as Windows-1252, with a warning at the end.
    """
    block = next(blocks, b"")
    encoding = _encoding(block[:200])
    decoder = codecs.getincrementaldecoder(encoding)()
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    while True:
        try:
            text = decoder.decode(block, not block)
        except UnicodeError:
            if encoding != "utf-8-sig" or decoder.errors != "strict":
                raise InputError(f"{path}: this is not text in UTF-8, UTF-16 or Windows-1252") from None
            decoder.errors = "minimaxlp.cp1252"
            continue
        if "\0" in text:
            raise InputError(f"{path}: this is a binary file; save it as plain text")
        # Old DOS programs end a file with Ctrl-Z, and joined files keep their marks inside.
        yield newlines.decode(text, not block).replace("\x1a", "").replace("\ufeff", "")
        if not block:
            break
        block = next(blocks, b"")
    if decoder.errors != "strict":
        warn(f"{path}: the file is not UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8")


def _composed(text: str) -> str:
    """Return the text with each accent joined to its letter, so that names which look alike are equal."""
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def read_text(path: FilePath) -> str:
    """Return the whole file, decompressed and decoded, with ``\\n`` line ends and composed accents."""
    blocks = []
    size = 0
    for block in _byte_blocks(path):
        size += len(block)
        if size > MAX_BYTES:
            raise InputError(f"{path}: the file holds more than the limit of {MAX_BYTES // 2**20} MiB, decompressed")
        blocks.append(block)
    return _composed("".join(_decoded(path, iter(blocks))))


def stream_lines(path: FilePath) -> Iterator[str]:
    """Yield the lines of a file of any size, decoded as by ``read_text`` and without their ends."""
    unfinished = ""
    for text in _decoded(path, _byte_blocks(path)):
        *lines, unfinished = _composed(unfinished + text).split("\n")
        if len(unfinished) > 16 * _BLOCK:
            raise InputError(f"{path}: a line is longer than the limit of 16 MiB")
        yield from lines
    if unfinished:
        yield unfinished


def split_lines(text: str) -> Iterator[str]:
    """Return the lines of a text, split a block at a time, so that memory stays small and the deadline holds."""

    def blocks() -> Iterator[list[str]]:
        start = 0
        while (end := text.find("\n", start + _BLOCK)) >= 0:
            yield text[start:end].split("\n")
            start = end + 1
            checkpoint()
        yield text[start:].split("\n")

    return chain.from_iterable(blocks())


def _draft_of(target: Path) -> Path:
    """Return a fresh hidden name beside the target. Only within one file system is a file replaced in one step."""
    return target.parent / f".{target.name[:100]}.{os.urandom(4).hex()}.part"


def _unwritable(path: FilePath, error: OSError) -> InputError:
    remedy = "; if another program such as Excel has it open, close it" if isinstance(error, PermissionError) else ""
    return InputError(f"{path}: the file cannot be written: {error.strerror or error}{remedy}")


def check_writable(path: FilePath) -> bool:
    """Fail before long work if its result could not be saved. Returns whether ``path`` is to be a plain file."""
    if path == STANDARD:
        return False
    if os.path.isdir(path):
        raise InputError(f"{path}: this is a folder; give the name of a file")
    if os.path.exists(path) and not os.path.isfile(path):
        return False
    target = Path(os.path.realpath(path))
    if not os.path.isdir(target.parent) or not os.access(target.parent, os.W_OK):
        raise InputError(f"{path}: the file cannot be written: its folder does not exist, or may not be written to")
    # Permissions do not tell of a lock, a read-only disk or too long a name. Only trying does.
    try:
        with suppress(FileNotFoundError):
            open(target, "r+b").close()
        draft = _draft_of(target)
        draft.touch()
        draft.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None
    return True


@contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """Yield a file to write, which takes the place of ``path`` only if the block finishes.

    An earlier file keeps its permissions, and a symbolic link its target. Standard output, a device or a pipe is
    written to directly. A failure to write raises ``InputError``.
    """
    if path == STANDARD:
        sys.stdout.flush()
        # A notebook's standard output takes only text, so there the bytes are collected and then decoded.
        stream: Any = getattr(sys.stdout, "buffer", None) or io.BytesIO()
        yield stream
        if not hasattr(sys.stdout, "buffer"):
            sys.stdout.write(stream.getvalue().decode(errors="replace"))
        sys.stdout.flush()
        return
    # A device or a pipe cannot be replaced, only written to.
    in_place = os.path.exists(path) and not os.path.isfile(path)
    target = Path(os.path.realpath(path))
    draft = _draft_of(target)
    try:
        with open(path if in_place else draft, "wb") as file:
            yield file
        if not in_place:
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
    except TimeoutError:
        raise
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        if os.path.exists(draft):
            draft.chmod(0o600)  # Windows does not delete a read-only file.
            draft.unlink()


def write_text(path: FilePath, text: str) -> None:
    """Write the text in UTF-8, whole or not at all."""
    with replacing(path) as file:
        file.write(text.encode())
