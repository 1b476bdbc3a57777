"""pySigmaP's reading of an oedometer file, as JSON. It runs in pySigmaP's own environment."""

import json
import sys

import matplotlib
import pandas
from pysigmap.casagrande import Casagrande
from pysigmap.data import Data
from pysigmap.energy import BeckerEtAl


def reading(path, in_situ, virgin_range, swelling_option):
    data = Data(pandas.read_csv(path), sigmaV=in_situ)
    data.compressionIdx(virgin_range)
    data.recompressionIdx(swelling_option)
    methods = Casagrande(data), BeckerEtAl(data)
    for method in methods:
        method.getSigmaP()
    return [float(value) for value in (data.idxCc, data.idxCr, *(m.sigmaP for m in methods))]


if __name__ == "__main__":
    matplotlib.use("Agg")
    path, (in_situ, low, high) = sys.argv[1], map(float, sys.argv[2:])
    # Its range leaves out the reading at the upper end.
    alike = reading(path, in_situ, [0.99 * low, 1.01 * high], 2)
    print(json.dumps([reading(path, in_situ, None, 1), alike]))
