"""numba's cache of machine code, made safe against an upgrade and against damage.

Machine code holds every function that it calls and every constant that it reads, but numba keys it on one function's
own file. Here the key has all source of this layer in it, and each entry a checksum.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, serialize

from minimaxlp.base.errors import TimeLimitError


@cache
def source_digest() -> str:
    files = sorted(Path(__file__).resolve().parent.parent.rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


class _Checksummed(caching.CompileResultCacheImpl):
    def reduce(self, result: Any) -> tuple[bytes, bytes]:
        content = serialize.dumps(super().reduce(result))
        return hashlib.sha256(content).digest(), content

    def rebuild(self, context: Any, entry: tuple[bytes, bytes]) -> Any:
        checksum, content = entry
        if hashlib.sha256(content).digest() != checksum:
            raise ValueError("the cached code is damaged")
        return super().rebuild(context, pickle.loads(content))


class _Cache(caching.FunctionCache):
    _impl_class = _Checksummed

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        return (*super()._index_key(signature, codegen), source_digest())

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except TimeLimitError:
            raise
        except Exception:  # Unpickling a damaged file can raise anything. With its index emptied, it is built again.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError):  # A full disk costs only the next start.
            super().save_overload(signature, result)


def keep_on_disk(dispatcher: Any, function: Callable[..., Any]) -> None:
    """In place of ``cache=True``. Where numba finds no folder that it may write to, nothing is kept."""
    with suppress(RuntimeError):
        vars(dispatcher)["_cache"] = _Cache(function)


def load_from_disk(dispatcher: Any, signature: tuple[Any, ...]) -> bool:
    """Whether the machine code for these types is loaded now. Nothing is compiled."""
    if signature not in dispatcher.overloads:
        result = vars(dispatcher)["_cache"].load_overload(signature, dispatcher.targetctx)
        if result is not None:
            dispatcher.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
            dispatcher.add_overload(result)
    return signature in dispatcher.overloads
