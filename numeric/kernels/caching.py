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

from numba.core import caching, serialize
from numba.core.base import BaseContext
from numba.core.codegen import Codegen
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from numba.core.types import Type

from minimaxlp.base.errors import TimeLimitError

ArgumentTypes = tuple[Type, ...]


@cache
def source_digest() -> str:
    """Return a hash of all source files of the numeric layer."""
    files = sorted(Path(__file__).resolve().parent.parent.rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


class _Checksummed(caching.CompileResultCacheImpl):
    """Stores each compiled function with a checksum, since running damaged machine code could do anything."""

    def reduce(self, result: CompileResult) -> tuple[bytes, bytes]:
        content = serialize.dumps(super().reduce(result))
        return hashlib.sha256(content).digest(), content

    def rebuild(self, context: BaseContext, entry: tuple[bytes, bytes]) -> CompileResult:
        checksum, content = entry
        if hashlib.sha256(content).digest() != checksum:
            raise ValueError("the cached code is damaged")
        return super().rebuild(context, pickle.loads(content))


class _Cache(caching.FunctionCache):
    """A cache whose key includes ``source_digest``, and in which a damaged entry is only a miss."""

    _impl_class = _Checksummed

    def _index_key(self, signature: ArgumentTypes, codegen: Codegen) -> tuple[object, ...]:
        return (*super()._index_key(signature, codegen), source_digest())

    def load_overload(self, signature: ArgumentTypes, context: BaseContext) -> CompileResult | None:
        """Return the stored code for these types, or None if it is missing or damaged."""
        try:
            return super().load_overload(signature, context)
        except TimeLimitError:
            raise
        except Exception:  # Unpickling a damaged file can raise anything. With its index emptied, it is built again.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: ArgumentTypes, result: CompileResult) -> None:
        with suppress(OSError):  # A full disk costs only the next start.
            super().save_overload(signature, result)


def keep_on_disk(dispatcher: Dispatcher, function: Callable[..., object]) -> None:
    """Give the dispatcher our cache, in place of ``cache=True``.

    Where numba finds no folder that it may write to, nothing is kept.
    """
    with suppress(RuntimeError):
        vars(dispatcher)["_cache"] = _Cache(function)


def load_from_disk(dispatcher: Dispatcher, signature: ArgumentTypes) -> bool:
    """Load the machine code for these types if it is cached, and return whether it is loaded. Nothing is compiled."""
    if signature not in dispatcher.overloads:
        result = vars(dispatcher)["_cache"].load_overload(signature, dispatcher.targetctx)
        if result is not None:
            dispatcher.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
            dispatcher.add_overload(result)
    return signature in dispatcher.overloads
