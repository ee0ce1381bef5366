"""Times a library on one of bench's jobs, inside this process and on one thread.

The arguments are the library's name on PyPI and the job's JSON file. It prints one line of JSON.
"""

import json
import sys
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

REPEATS = 25
# A filter takes microseconds, which one call could not time.
FILTERS_AT_ONCE = 100


def best_seconds(work: Callable[[], object], calls: int = 1) -> float:
    return min(timeit.repeat(work, timer=time.process_time, number=calls, repeat=REPEATS)) / calls


def scikit_learn(job: dict[str, Any]) -> object:
    import sklearn
    from sklearn.datasets import load_svmlight_files
    from sklearn.svm import NuSVC

    rows, labels, new_rows, _ = load_svmlight_files([job["train"], job["test"]])
    rows, new_rows = rows.toarray(), new_rows.toarray()
    svm = NuSVC(nu=job["nu"], gamma=job["gamma"])
    # Its checks of the input are no part of LIBSVM's work.
    with sklearn.config_context(assume_finite=True, skip_parameter_validation=True):
        train = best_seconds(lambda: svm.fit(rows, labels))
        predict = best_seconds(lambda: svm.predict(new_rows))
    return {"version": sklearn.__version__, "train": train, "predict": predict}


def opencv(job: dict[str, Any]) -> object:
    """Each way to filter, with its time and its 8-bit magnitudes. A cropped mask is less exact."""
    import cv2
    import numpy as np

    cv2.setNumThreads(1)
    image = np.array(job["pixels"], np.uint8).reshape(-1, job["width"])
    whole = np.array(job["mask"], np.float32)
    whole /= whole.clip(0).sum()
    response, magnitude = np.empty(image.shape, np.int16), np.empty_like(image)

    def apply(correlate: Callable[..., Any], kernels: list[Any]) -> None:
        correlate(image, cv2.CV_16S, *kernels, dst=response, borderType=cv2.BORDER_CONSTANT)
        cv2.convertScaleAbs(response, dst=magnitude)

    ways = []
    for side in range(len(whole), 1, -2):
        kept = slice((len(whole) - side) // 2, (len(whole) + side) // 2)
        mask = whole[kept, kept] - whole[kept, kept].mean()
        columns, sizes, rows = np.linalg.svd(mask)
        factors = [rows[0] * sizes[0], columns[:, 0].copy()]
        for name, kernels in ("filter2D", [mask]), ("sepFilter2D", factors):
            seconds = best_seconds(partial(apply, getattr(cv2, name), kernels), FILTERS_AT_ONCE)
            method = f"{name}, {side}x{side}"
            ways.append(
                {"method": method, "seconds": seconds, "values": magnitude.ravel().tolist()}
            )
    return {"version": cv2.__version__, "ways": ways}


if __name__ == "__main__":
    library, path = sys.argv[1:]
    measure = {"scikit-learn": scikit_learn, "opencv-python-headless": opencv}[library]
    try:
        print(json.dumps(measure(json.loads(Path(path).read_text()))))
    except ImportError as error:
        print(json.dumps({"missing": f"Python cannot import {error.name}"}))
