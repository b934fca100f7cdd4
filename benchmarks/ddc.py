"""DDC's cells, for `benchmarks.cells`: PYTHON benchmarks/ddc.py TABLES.npz MASKS.npz

robpy needs an older scikit-learn than the other benchmarks use, so it has a Python of its own.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from robpy.outliers import DDC

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    masks = {}
    for name, values in np.load(sys.argv[1]).items():
        try:
            masks[name] = np.asarray(DDC().fit(pd.DataFrame(values)).cellwise_outliers_, dtype=bool)
        except ValueError as refusal:
            print(f"DDC refuses {name}: {refusal}", file=sys.stderr)
    np.savez(sys.argv[2], **masks)  # type: ignore[arg-type]
