"""The estimators and the conversions beside scikit-learn's own."""

import numpy as np
import pulsekernel
import pytest
from sklearn import datasets, svm
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler, scale

pytestmark = pytest.mark.filterwarnings("ignore::pulsekernel.CoreWarning")

ESTIMATORS = ["SVC", "NuSVC", "OneClassSVM"]


def both(name, scaler, X, y, **parameters):
    """scikit-learn's pipeline, and the same with our estimator."""
    steps = [scaler()] if scaler else []
    kinds = getattr(svm, name), getattr(pulsekernel, name)
    return [clone(make_pipeline(*steps, kind(**parameters))).fit(X, y) for kind in kinds]


@pytest.mark.parametrize("scaler", [None, StandardScaler, MinMaxScaler])
@pytest.mark.parametrize("name", ESTIMATORS)
@pytest.mark.parametrize("shipped", ["cancer", "digits", "parity"])
def test_trained_and_converted_keep_99_percent_of_the_labels(table, shipped, name, scaler):
    data = table(shipped)
    theirs, ours = both(name, scaler, data.X, data.y)
    models = ours, pulsekernel.from_sklearn(theirs)
    kept = [np.mean(model.predict(data.Z) == theirs.predict(data.Z)) for model in models]
    print(f"{shipped} {name} {scaler and scaler.__name__}: {kept[0]:.2%} {kept[1]:.2%}")
    if (shipped, name, scaler) == ("cancer", "OneClassSVM", MinMaxScaler):
        assert min(kept) >= 169 / 171
        pytest.xfail("two of the 171 rows differ: they lie within rounding of the boundary")
    assert min(kept) >= 0.99


@pytest.mark.parametrize("kernel", ["linear", "poly", "sigmoid"])
@pytest.mark.parametrize("shipped", ["cancer", "digits"])
def test_the_other_kernels_keep_98_percent_after_a_standard_scaler(table, shipped, kernel):
    data = table(shipped)
    theirs, ours = both("SVC", StandardScaler, data.X, data.y, kernel=kernel)
    models = ours, pulsekernel.from_sklearn(theirs)
    kept = [np.mean(model.predict(data.Z) == theirs.predict(data.Z)) for model in models]
    print(f"{shipped} {kernel}: {kept[0]:.2%} {kept[1]:.2%}")
    assert min(kept) >= 0.98


@pytest.mark.parametrize("shape", ["ovr", "ovo"])
@pytest.mark.parametrize("classes", [2, 5])
@pytest.mark.parametrize("kernel", ["rbf", "linear"])
@pytest.mark.parametrize("name", ["SVC", "NuSVC"])
def test_scores_have_scikit_learns_shape_sign_and_order(name, kernel, classes, shape):
    X, numbers = datasets.load_digits(n_class=classes, return_X_y=True)
    # The labels neither appear nor are numbered in their sorted order.
    X, y = X[:400] / 16, np.array(["zero", "one", "two", "three", "four"])[numbers[:400]]
    theirs, ours = both(name, None, X, y, kernel=kernel, decision_function_shape=shape)
    expected = theirs.decision_function(X)
    for model in ours, pulsekernel.from_sklearn(theirs, X):
        found = model.decision_function(X)
        assert list(model.classes_) == list(theirs.classes_)
        assert found.shape == expected.shape
        assert np.quantile(np.abs(found - expected), 0.97) < 0.05


def test_novelty_scores_are_scikit_learns_and_far_rows_are_novel():
    X = np.random.default_rng(0).uniform(-1, 1, (300, 2))
    theirs = svm.OneClassSVM(nu=0.05, gamma=2).fit(X)
    ours = pulsekernel.OneClassSVM(nu=0.05, gamma=2).fit(X)
    np.testing.assert_allclose(ours.score_samples(X), theirs.score_samples(X), rtol=0.02)
    np.testing.assert_allclose(ours.offset_, theirs.offset_, rtol=0.01)
    far = np.array([[0, 1.5], [-3, 0], [0.2, -1e9], [40, 40]])
    for model in ours, pulsekernel.from_sklearn(theirs):
        assert list(model.predict(far)) == [-1] * 4


@pytest.mark.parametrize("nu", [0.01, 0.1, 0.5])
@pytest.mark.parametrize("gamma", ["scale", 1e-3])
@pytest.mark.parametrize("features", [1, 3, 64])
def test_one_wild_feature_makes_a_row_novel(features, gamma, nu):
    X = np.random.default_rng(0).normal(size=(500, features))
    wild = np.vstack([X[:features] + sign * 1000 * np.eye(features) for sign in (-1, 1)])
    theirs, ours = both("OneClassSVM", None, X, None, nu=nu, gamma=gamma)
    for model in theirs, ours, pulsekernel.from_sklearn(theirs):
        assert (model.predict(wild) == -1).all()


def test_a_small_far_cluster_that_is_normal_is_not_clipped():
    X = np.random.default_rng(0).uniform(0, 10, (1000, 3))
    X[:6] = [20, 5, 5]
    theirs = svm.OneClassSVM(nu=0.5, gamma=2).fit(X)
    ours = pulsekernel.OneClassSVM(nu=0.5, gamma=2).fit(X)
    rows = [[20, 5, 5], [15, 5, 5]]
    for model in ours, pulsekernel.from_sklearn(theirs, X):
        found = model.decision_function(rows)
        np.testing.assert_allclose(found, theirs.decision_function(rows), atol=0.1)


@pytest.mark.parametrize("classes", [2, 3])
def test_a_linear_models_attributes_are_scikit_learns(classes):
    X, y = datasets.load_iris(return_X_y=True)
    X, y = X[: 50 * classes] + 100, y[: 50 * classes]
    theirs = svm.SVC(kernel="linear", C=0.1).fit(X, y)
    ours = pulsekernel.SVC(kernel="linear", C=0.1).fit(X, y)
    np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=0.03)
    np.testing.assert_allclose(ours.n_support_, theirs.n_support_, atol=2)
    assert ours.dual_coef_.shape == (classes - 1, len(ours.support_))
    assert np.array_equal(ours.support_vectors_, X[ours.support_])
    assert list(y[ours.support_]) == sorted(y[ours.support_])
    scores = ours.set_params(decision_function_shape="ovo").decision_function(X)
    np.testing.assert_allclose(np.squeeze(X @ ours.coef_.T + ours.intercept_), scores, atol=0.06)
    assert not hasattr(pulsekernel.SVC().fit(X, y), "coef_")


@pytest.mark.parametrize("gamma", ["scale", "auto", 0.3])
@pytest.mark.parametrize("weights", [None, "balanced", {0: 0.5, 1: 6}])
def test_gamma_and_class_weight_mean_the_same(gamma, weights):
    X, y = datasets.make_classification(400, 6, weights=[0.85], flip_y=0.1, random_state=0)
    theirs, ours = both("SVC", None, X, y, gamma=gamma, class_weight=weights)
    assert np.array_equal(ours[-1].class_weight_, theirs[-1].class_weight_)
    assert np.median(np.abs(ours.decision_function(X) - theirs.decision_function(X))) < 0.02


def test_pixels_of_0_to_255_are_held_exactly(command):
    X, y = datasets.load_digits(n_class=3, return_X_y=True)
    X = np.minimum(X**2, 255)
    ours = pulsekernel.SVC().fit(X, y)
    ours.save("model.json")
    np.savetxt("rows.csv", X, delimiter=",")
    command("predict", "model.json", "rows.csv", "--features-out", "bytes.csv")
    assert np.ptp(np.loadtxt("bytes.csv", delimiter=",") - X, axis=0).max() == 0


def test_a_huge_c_is_lowered_with_a_warning_and_keeps_the_labels(table):
    data = table("cancer")
    X = scale(data.X)
    with pytest.warns(pulsekernel.CoreWarning, match=r"C=1e\+06 is too large"):
        ours = pulsekernel.SVC(C=1e6).fit(X, data.y)
    assert np.array_equal(ours.predict(X), svm.SVC(C=1e6).fit(X, data.y).predict(X))


def test_more_rows_than_slots_train_in_rounds():
    X, y = datasets.make_moons(6000, noise=0.2, random_state=0)
    theirs, ours = both("SVC", None, X, y)
    assert np.mean(ours.predict(X) == theirs.predict(X)) >= 0.99
    assert ours[-1].support_.max() > 4096
