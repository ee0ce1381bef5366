//! A trained model, and its answers.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray2};
use numpy::{PyReadonlyArray2, ndarray::Array2};
use pulsekernel::svm::{Classifier, Dataset, Problem, ReadOptions, Reading};
use pulsekernel_learning::adapt;
use pulsekernel_learning::libsvm::dense;
use pyo3::prelude::*;

use crate::errors::{bad_input, unwritten};
use crate::hardware::Hardware;

pub type Matrix<'py> = PyReadonlyArray2<'py, f64>;

/// A copy, since Python may change the array once the lock is released.
pub fn rows_of(matrix: &Matrix) -> Vec<Vec<f64>> {
    let array = matrix.as_array();
    array.outer_iter().map(|row| row.to_vec()).collect()
}

#[derive(IntoPyObject)]
pub struct Answers {
    classes: Vec<usize>,
    scores: Py<PyArray2<f64>>,
    clipped: usize,
    clipped_kernels: u32,
    warnings: Vec<String>,
}

#[pyclass(frozen, module = "pulsekernel._native")]
pub struct Model(pub Classifier);

#[pymethods]
impl Model {
    #[new]
    fn parse(text: &str) -> PyResult<Self> {
        Classifier::parse(text).map(Self).map_err(bad_input)
    }

    /// A pickle holds the model file, so it opens in later releases too.
    fn __getnewargs__(&self) -> (String,) {
        (self.0.to_json(),)
    }

    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        Classifier::load(&path).map(Self).map_err(bad_input)
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.0.save(&path).map_err(unwritten)
    }

    #[getter]
    fn labels(&self) -> &[String] {
        self.0.labels()
    }

    #[getter]
    fn takes(&self) -> &'static str {
        let preprocessor = self.0.preprocessor();
        match (preprocessor.camera(), self.0.formula()) {
            (Some(_), _) => "recordings",
            (_, Some(_)) => "rows",
            _ => "images",
        }
    }

    #[getter]
    fn features(&self) -> usize {
        self.0.features()
    }

    #[getter]
    fn feature_names(&self) -> Option<Vec<String>> {
        adapt::feature_names(&self.0)
    }

    #[getter]
    fn support_vectors(&self) -> usize {
        self.0.support_vectors()
    }

    #[getter]
    fn is_one_class(&self) -> bool {
        self.0.problem() == Problem::OneClass
    }

    fn behind(&self, scalers: Vec<(f64, f64)>) -> PyResult<Self> {
        let mut model = self.0.clone();
        adapt::put_behind(&mut model, &scalers).map_err(bad_input)?;
        Ok(Self(model))
    }

    fn named(&self, names: Vec<String>) -> PyResult<Self> {
        let mut model = self.0.clone();
        adapt::name_columns(&mut model, names).map_err(bad_input)?;
        Ok(Self(model))
    }

    fn answer_rows(&self, rows: Matrix, hardware: Hardware, scores: bool) -> PyResult<Answers> {
        let values = rows_of(&rows);
        let labels = vec![""; values.len()];
        let data = Dataset::from_rows(values, labels).map_err(bad_input)?;
        self.answer(rows.py(), &data, &hardware, scores)
    }

    fn answer_file(
        &self,
        py: Python,
        path: PathBuf,
        sensor: Option<(u32, u32)>,
        hardware: Hardware,
        scores: bool,
    ) -> PyResult<Answers> {
        let mut options = ReadOptions::default();
        options.recordings.sensor = sensor;
        let data = py.detach(|| Dataset::read_for_with(self.0.preprocessor(), &path, &options));
        self.answer(py, &data.map_err(bad_input)?, &hardware, scores)
    }
}

impl Model {
    fn answer(
        &self,
        py: Python,
        data: &Dataset,
        hardware: &Hardware,
        scores: bool,
    ) -> PyResult<Answers> {
        let model = &self.0;
        let mut reading = Reading::default();
        reading.scores = scores;
        let config = model.fitting_core(model.support_vectors());
        let answers = hardware.run(py, config.map_err(bad_input)?, |bus| {
            Ok(model.predict(bus, data, &reading, &mut |_| {})?)
        })?;
        let classes = model.labels().len();
        let values = answers
            .scores
            .iter()
            .flat_map(|row| dense::in_order(row, classes));
        let shape = (answers.scores.len(), model.pairs().count());
        let scores = Array2::from_shape_vec(shape, values.collect()).map_err(bad_input)?;
        Ok(Answers {
            classes: answers.classes,
            scores: scores.into_pyarray(py).unbind(),
            clipped: answers.clipped,
            clipped_kernels: answers.clipped_kernels,
            warnings: [data.warnings(), &model.preprocessor().warnings(data)].concat(),
        })
    }
}
