"""A file that takes each result as it arrives, so that an interrupted run can resume."""

from __future__ import annotations

import base64
import json
import os
import pickle
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from joblib.hashing import NumpyHasher

from rdmm.errors import InputError

_HEADER_KEY = "rdmm checkpoint"


@dataclass(frozen=True)
class Checkpoint:
    """JSON lines: a digest of the run's settings, then one line for each finished task.

    Parameters
    ----------
    path : str or path-like
        The file, created with its folder if absent.
    settings : object
        Whatever, besides its key, decides a task's result, the data included. Results made under
        other settings, or by another version of rdmm, are refused.
    """

    path: str | os.PathLike[str]
    settings: Any

    def is_begun(self) -> bool:
        """Look at the file, without changing it.

        Returns
        -------
        bool
            Whether it belongs to a run with these settings.
        """
        header = self._header()
        try:
            with Path(self.path).open("rb") as file:
                return file.read(len(header)) == header
        except OSError:
            return False

    def resume(self) -> dict[str, Any]:
        """Read the results written so far, and leave the file ready to take more.

        Returns
        -------
        dict
            Each finished task's result, by its key.
        """
        path, header = Path(self.path), self._header()
        try:
            content = path.read_bytes() if path.exists() else b""
            if header.startswith(content):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(header)
                return {}
            if not content.startswith(header):
                raise InputError(_describe_mismatch(path, content))
            # A kill can leave half a line at the end. That task is simply run again.
            complete = content.rindex(b"\n") + 1
            os.truncate(path, complete)
        except OSError as error:
            raise self._unwritable(error) from error
        try:
            lines = content[len(header) : complete].splitlines()
            return dict(json.loads(line, object_hook=_decode_array) for line in lines)
        except (ValueError, TypeError) as error:
            raise InputError(
                f"The checkpoint {path} is damaged. Delete it to start the run again."
            ) from error

    def append(self, key: str, result: Any) -> None:
        """Record one task's result.

        Parameters
        ----------
        key : str
            The task's key.
        result : object
            Made of JSON values and NumPy arrays.
        """
        try:
            with Path(self.path).open("ab") as file:
                file.write(_to_line([key, result]))
        except OSError as error:
            raise self._unwritable(error) from error

    def _header(self) -> bytes:
        return _to_line({_HEADER_KEY: _Hasher().hash((version("rdmm"), self.settings))})

    def _unwritable(self, error: OSError) -> InputError:
        return InputError(
            f"Cannot keep results in {self.path}: {error.strerror}. "
            "Choose a place that you can write to."
        )


class _Hasher(NumpyHasher):
    """`joblib.hash`, which hashes a class by its module and name.

    A class that sets ``checkpoint_name`` is hashed by that instead, so that moving it does not
    orphan the checkpoints that users have.
    """

    def save(self, obj: Any) -> None:
        if isinstance(obj, type) and hasattr(obj, "checkpoint_name") and id(obj) not in self.memo:
            module, _, name = obj.checkpoint_name.rpartition(".")
            self.write(pickle.GLOBAL + f"{module}\n{name}\n".encode())
            self.memoize(obj)
        else:
            super().save(obj)


def _describe_mismatch(path: Path, content: bytes) -> str:
    if _HEADER_KEY.encode() in content[:100]:
        return (
            f"{path} holds results made with other data, other settings or another version of "
            "rdmm. Repeat the original settings to resume, or delete it, or write somewhere else."
        )
    return f"{path} exists and is not a checkpoint, so it was left alone. Choose another name."


def _to_line(value: Any) -> bytes:
    return json.dumps(value, default=_encode_array).encode() + b"\n"


def _encode_array(array: np.ndarray) -> dict[str, Any]:
    data = base64.b64encode(array.tobytes()).decode()
    return {"__array__": data, "dtype": array.dtype.str, "shape": array.shape}


def _decode_array(record: dict[str, Any]) -> Any:
    if "__array__" not in record:
        return record
    flat = np.frombuffer(base64.b64decode(record["__array__"]), dtype=record["dtype"])
    return flat.reshape(record["shape"])
