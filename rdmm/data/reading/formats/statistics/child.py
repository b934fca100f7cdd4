"""The program that `process` starts. It does not import rdmm, and so starts quickly."""

import io
import pickle
import sys

if __name__ == "__main__":
    import pyreadstat

    faults = (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError)
    reader, data = pickle.load(sys.stdin.buffer)
    answer: object = None  # The first answer only says that all is ready.
    while True:
        pickle.dump(answer, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
        sys.stdout.flush()
        choices = pickle.load(sys.stdin.buffer)
        try:
            frame, about = getattr(pyreadstat, reader)(io.BytesIO(data), **choices)
            answer = frame, vars(about)
        except faults as fault:
            answer = str(fault)
