"""Chooses C by cross-validation on the core, and checks the winner clock by clock in Verilator."""

import pulsekernel
from sklearn.datasets import load_wine
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler

X, y = load_wine(return_X_y=True)
X_train, X_test, y_train, y_test = train_test_split(X, y, random_state=0)

pipeline = make_pipeline(MinMaxScaler(), pulsekernel.SVC())
search = GridSearchCV(pipeline, {"svc__C": [0.1, 1, 10]}).fit(X_train, y_train)

# The scaler becomes part of the model, which then takes rows in their own units.
model = pulsekernel.from_sklearn(search, backend="verilator", check=True)
print(f"accuracy: {model.score(X_test, y_test):.3f}")
print("clocks an answer:", model.generate("rtl", top="wine")["clocks_per_answer"])
