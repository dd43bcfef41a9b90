"""Compiling Voila's page templates once. Doing so at every visit is much of the server's work."""

from typing import Any

import jinja2
from jinja2.bccache import Bucket
from nbconvert.preprocessors import Preprocessor

_compiled: dict[tuple[str, str], Any] = {}


class _InMemory(jinja2.BytecodeCache):
    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = _compiled.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket: Bucket) -> None:
        _compiled[bucket.key, bucket.checksum] = bucket.code


class KeepCompiled(Preprocessor):
    """Adds the cache and leaves the notebook alone: no setting of Voila's reaches Jinja itself."""

    def preprocess(self, nb: Any, resources: Any) -> tuple[Any, Any]:
        exporter: Any = self.parent
        exporter.environment.bytecode_cache = _InMemory()
        return nb, resources
