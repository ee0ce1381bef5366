"""The estimators as members of scikit-learn, and as users of the core."""

import json
import os
import pickle
import signal
import subprocess
import threading

import numpy as np
import pulsekernel
import pytest
from pulsekernel import SVC, NuSVC, OneClassSVM
from scipy import sparse
from sklearn import datasets
from sklearn.calibration import CalibratedClassifierCV
from sklearn.exceptions import ConvergenceWarning, NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import parametrize_with_checks

X, y = datasets.load_iris(return_X_y=True)


def expected_failures(estimator):
    reason = "class_weight has no effect on a nu machine, and scikit-learn's own fails this too"
    return {"check_class_weight_classifiers": reason} if isinstance(estimator, NuSVC) else {}


@pytest.mark.filterwarnings("ignore::pulsekernel.CoreWarning")
@parametrize_with_checks(
    [SVC(), NuSVC(), OneClassSVM()], expected_failed_checks=expected_failures, xfail_strict=True
)
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("kind", [SVC, NuSVC, OneClassSVM])
def test_verilator_trains_and_answers_as_the_golden_model_does(kind):
    golden, clocked = kind().fit(X, y), kind(backend="verilator", check=True).fit(X, y)
    assert golden.clocks_ is None and clocked.clocks_ > 1000
    assert np.array_equal(clocked.dual_coef_, golden.dual_coef_)
    assert np.array_equal(clocked.decision_function(X), golden.decision_function(X))


def test_a_simulated_board_trains_answers_and_filters_as_the_golden_model_does():
    words = ["pulsekernel", "board", "--preset", "small", "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE) as board:
        try:
            on_it = {
                "backend": f"serial:{json.loads(board.stdout.readline())['port']}",
                "check": True,
            }
            found, expected = NuSVC(**on_it).fit(X[::5], y[::5]), NuSVC().fit(X[::5], y[::5])
            assert np.array_equal(found.decision_function(X), expected.decision_function(X))
            counts = pulsekernel.Network("gabor", **on_it).run(np.eye(8))
            assert counts.any() and np.array_equal(
                counts, pulsekernel.Network("gabor").run(np.eye(8))
            )
            with pytest.raises(ValueError, match="C-SVC"):
                SVC(**on_it).fit(X[::5], y[::5])
        finally:
            board.terminate()


def test_a_missing_simulator_or_board_is_a_tool_error(monkeypatch, tmp_path):
    fitted = SVC().fit(X, y)
    with pytest.raises(pulsekernel.ToolError, match="no-port"):
        fitted.set_params(backend=f"serial:{tmp_path}/no-port").predict(X)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(pulsekernel.ToolError, match="iverilog"):
        fitted.set_params(backend="icarus").predict(X)


def test_a_search_runs_in_other_processes_and_a_pickle_answers_the_same():
    search = GridSearchCV(SVC(), {"C": [0.001, 10]}, cv=3, n_jobs=2).fit(X[20:], y[20:])
    assert search.best_params_ == {"C": 10}
    again = pickle.loads(pickle.dumps(search))
    assert np.array_equal(again.decision_function(X), search.decision_function(X))


def test_the_remedy_for_probabilities_works():
    assert CalibratedClassifierCV(SVC(), ensemble=False).fit(X, y).predict_proba(X)[0, 0] > 0.8


def test_sparse_rows_give_the_same_model():
    dense, thin = SVC().fit(X, y), SVC().fit(sparse.csc_matrix(X), y)
    assert np.array_equal(thin.decision_function(sparse.coo_array(X)), dense.decision_function(X))


def test_another_thread_runs_during_a_fit_and_can_interrupt_it(monkeypatch, ctrl_c):
    """This fit would take hours, so only a thread that has the lock meanwhile can end it."""
    train = pulsekernel._native.train

    def interrupted(*arguments):
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        return train(*arguments)

    monkeypatch.setattr(pulsekernel._native, "train", interrupted)
    rows, labels = datasets.make_classification(4000, 64, flip_y=0.5, random_state=0)
    estimator = SVC(C=100, backend="rtl")
    with pytest.raises(KeyboardInterrupt):
        estimator.fit(rows, labels)
    with pytest.raises(NotFittedError):
        estimator.predict(rows)


@pytest.mark.parametrize(
    ("fit", "name"),
    [
        (lambda: SVC(probability=True).fit(X, y), "probability"),
        (lambda: SVC(break_ties=True).fit(X, y), "break_ties"),
        (lambda: SVC(kernel="precomputed").fit(X @ X.T, y), "precomputed"),
        (lambda: NuSVC(kernel=np.inner).fit(X, y), "callable kernel"),
        (lambda: SVC().fit(X, y, sample_weight=y + 1), "sample_weight"),
        (lambda: OneClassSVM().fit(X, sample_weight=y + 1), "sample_weight"),
        (lambda: SVC(kernel="poly", degree=0).fit(X, y), "degree"),
        (lambda: SVC(gamma=0).fit(X, y), "gamma"),
        (lambda: SVC(C=-1).fit(X, y), "'C'"),
        (lambda: SVC(C=1e-30).fit(X, y), "C = .* too small"),
        (lambda: SVC(class_weight={0: -1}).fit(X, y), "class_weight"),
        (lambda: NuSVC(nu=0.9).fit(X[:60], y[:60]), "nu = 0.9 is infeasible"),
        (lambda: SVC(backend="vivado").fit(X, y), "vivado"),
        (lambda: SVC().fit(np.tile(X, 300), y), "1200 features"),
        (lambda: SVC().fit(X, np.arange(150) % 33), "33 classes"),
        (lambda: SVC().fit(X, np.array(["1", "1.0", "2"])[y]), '"1" and "1.0"'),
        (lambda: SVC().fit(X * 1e200, y), "too large"),
    ],
)
def test_what_the_core_cannot_do_is_refused_by_name(fit, name):
    with pytest.raises(ValueError, match=name):
        fit()


def test_what_is_lost_is_warned_of():
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        assert SVC(max_iter=1).fit(X, y).fit_status_ == 1
    with pytest.warns(pulsekernel.CoreWarning, match="MinMaxScaler"):
        SVC().fit(X * [1, 1, 1, 1000], y)
    with pytest.warns(pulsekernel.CoreWarning, match="another backend"):
        SVC(check=True).fit(X, y)
    with pytest.warns(pulsekernel.CoreWarning, match="no effect"):
        NuSVC(class_weight="balanced").fit(X, y)
    with pytest.warns(pulsekernel.CoreWarning, match="clipped") as caught:
        SVC().fit(X, y).predict(X * 10)
    assert caught[0].filename == __file__
