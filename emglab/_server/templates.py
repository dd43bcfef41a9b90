"""Compiling Voila's page templates once. Doing so at every visit is half of the server's work."""

from typing import Any, NoReturn

import jinja2
from jinja2.bccache import Bucket

_compiled: dict[tuple[str, str], Any] = {}


class _InMemory(jinja2.BytecodeCache):
    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = _compiled.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket: Bucket) -> None:
        _compiled[bucket.key, bucket.checksum] = bucket.code


class KeepCompiled(jinja2.BaseLoader):
    """Adds the cache and loads nothing: a loader is the one setting that reaches Jinja."""

    def load(self, environment: jinja2.Environment, name: str, globals: Any = None) -> NoReturn:
        environment.bytecode_cache = _InMemory()
        raise jinja2.TemplateNotFound(name)  # so the usual loader has its turn
