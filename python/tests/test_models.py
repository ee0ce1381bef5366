"""Converting, saving and deploying."""

import pickle
import subprocess
from pathlib import Path

import numpy as np
import pulsekernel
import pytest
from pulsekernel import from_sklearn
from sklearn import datasets, svm
from sklearn.decomposition import PCA
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MaxAbsScaler, MinMaxScaler, RobustScaler, StandardScaler

X, y = datasets.load_wine(return_X_y=True)


@pytest.mark.parametrize(
    "scalers",
    [
        [StandardScaler(with_mean=False)],
        [MinMaxScaler((-1, 3))],
        [MaxAbsScaler(), "passthrough"],
        [make_pipeline(RobustScaler(), MinMaxScaler()), StandardScaler(with_std=False)],
    ],
)
@pytest.mark.parametrize("kernel", ["rbf", "linear"])
def test_scalers_become_part_of_the_model(scalers, kernel):
    original = svm.SVC(kernel=kernel, decision_function_shape="ovo")
    fitted = make_pipeline(*scalers, original).fit(X, y)
    model = from_sklearn(fitted, X)
    errors = np.abs(model.decision_function(X) - fitted.decision_function(X))
    assert np.median(errors) < 0.03
    assert model.conversion.score_error == pytest.approx(np.median(errors), abs=1e-3)
    assert model.conversion.rows == len(X)
    assert model.conversion.labels_kept == np.mean(model.predict(X) == fitted.predict(X)) > 0.98


@pytest.mark.parametrize("kernel", ["rbf", "linear"])
def test_a_pipeline_that_trained_on_the_core_is_not_rounded_again(kernel):
    fitted = make_pipeline(StandardScaler(), pulsekernel.SVC(kernel=kernel)).fit(X, y)
    assert np.array_equal(from_sklearn(fitted).decision_function(X), fitted.decision_function(X))


def test_a_conversion_that_moves_answers_says_so(table):
    data = table("cancer")
    with pytest.warns(pulsekernel.CoreWarning, match="keep their label"):
        model = from_sklearn(svm.NuSVC(nu=0.05).fit(data.X, data.y))
    assert model.conversion.labels_kept < 0.97


def test_a_linear_model_of_unscaled_rows_keeps_its_labels(table):
    data = table("cancer")
    fitted = svm.SVC(kernel="linear").fit(data.X, data.y)
    assert np.mean(from_sklearn(fitted, data.X).predict(data.Z) == fitted.predict(data.Z)) >= 0.99


@pytest.mark.parametrize(
    ("estimator", "error", "name"),
    [
        (svm.SVR(), TypeError, "SVR"),
        (svm.LinearSVC(), TypeError, "LinearSVC"),
        (make_pipeline(PCA(2), svm.SVC()), ValueError, "PCA"),
        (make_pipeline(MinMaxScaler(clip=True), svm.SVC()), ValueError, "clip=True"),
        (svm.SVC(kernel=np.inner), ValueError, "callable kernel"),
        (svm.SVC(break_ties=True), ValueError, "break_ties"),
    ],
)
def test_what_cannot_be_converted_is_refused_by_name(estimator, error, name):
    with pytest.raises(error, match=name):
        from_sklearn(estimator.fit(X[::10] / X.max(axis=0), y[::10]))


def test_an_svm_that_is_not_fitted_is_refused():
    with pytest.raises(NotFittedError):
        from_sklearn(svm.SVC())


def test_the_command_line_and_load_give_a_saved_models_labels(table, command):
    data = table("cancer")
    backwards = data.X.columns[::-1]
    model = from_sklearn(make_pipeline(StandardScaler(), svm.SVC()).fit(data.X[backwards], data.y))
    model.save("model.json")
    expected = list(model.predict(data.Z))
    assert model.score(data.Z, data.z) > 0.95
    assert command("predict", "model.json", data.test)["predictions"] == list(map(str, expected))
    loaded = pickle.loads(pickle.dumps(pulsekernel.load("model.json")))
    assert list(loaded.predict(data.Z)) == list(loaded.predict(data.test)) == expected
    with pytest.raises(ValueError, match="lacks the column 'mean_radius'"):
        loaded.predict(data.Z.iloc[:, 1:])


def test_a_model_of_version_1_opens(checkout):
    files = list((checkout / "tests/models").glob("*-v1.json"))
    assert files
    for path in files:
        assert len(pulsekernel.load(path).classes_) >= 2


def test_files_that_cannot_be_read_or_written_raise_the_usual_errors():
    Path("empty.json").write_text("{}")
    with pytest.raises(ValueError, match="empty.json"):
        pulsekernel.load("empty.json")
    with pytest.raises(FileNotFoundError):
        pulsekernel.load("absent.json")
    with pytest.raises(OSError, match="empty.json"):
        pulsekernel.SVC().fit(X / X.max(axis=0), y).save("empty.json/model.json")


def test_a_generated_core_passes_its_own_bench_and_keeps_the_labels_as_text():
    labels = np.array(["*/ a", '"b"', "--c"])[y[::4]]
    fitted = pulsekernel.SVC(kernel="linear").fit((X / X.max(axis=0))[::4, :3], labels)
    report = fitted.generate("-rtl", top="wine", testbench=True, four_phase=False)
    assert report["labels"] == sorted(set(labels))
    sources = ["wine_stream_tb.v", "wine_stream.v"]
    subprocess.run(["iverilog", "-o", "bench", *sources], cwd="-rtl", check=True)
    assert b"PASS" in subprocess.check_output(["vvp", "-n", "bench"], cwd="-rtl")


def test_the_commands_errors_become_exceptions(monkeypatch, tmp_path):
    fitted = pulsekernel.SVC().fit(X[:, :2], y)
    with pytest.raises(ValueError, match="--colour"):
        fitted.generate("rtl", colour="red")
    with pytest.raises(ValueError, match="no-such-board"):
        fitted.build("no-such-board")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(pulsekernel.ToolError, match="is not installed"):
        fitted.build("icebreaker")
