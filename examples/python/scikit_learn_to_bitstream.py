"""Takes a pipeline that scikit-learn has trained to a bitstream for the iCEBreaker."""

import pulsekernel
from sklearn.datasets import load_iris
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

X, y = load_iris(return_X_y=True)
fitted = make_pipeline(StandardScaler(), SVC()).fit(X, y)

model = pulsekernel.from_sklearn(fitted, X)
print(model.conversion)
model.save("iris.json")
print(f"routed at {model.build('icebreaker', 'build', lanes=1)['fmax_mhz']:.1f} MHz")
