//! Damaged model files, ours and LIBSVM's, are refused or still make sense.

use proptest::prelude::*;
use pulsekernel_host::svm::{Classifier, libsvm};

use crate::damage::{accepted, damaged, seeded};
use crate::scratch::file;

const OURS: [&str; 2] = [
    include_str!("../../../tests/models/table-v1.json"),
    include_str!("../../../tests/models/images-v1.json"),
];
const RANGES: &str = "x\n-1 1\n1 0 4\n2 -3 9\n";

fn theirs() -> Vec<Vec<u8>> {
    let kernels = [
        "linear",
        "rbf\ngamma 0.5",
        "polynomial\ndegree 2\ngamma 1\ncoef0 1",
    ];
    let model = |kernel| {
        format!(
            "svm_type c_svc\nkernel_type {kernel}\nnr_class 3\ntotal_sv 3\nrho 0.1 -0.2 0\n\
             label 3 1 2\nnr_sv 1 1 1\nSV\n1 0.5 1:0.5 2:-1\n-1 2 2:1\n-0.5 -2 1:-1\n"
        )
        .into()
    };
    kernels.map(model).into()
}

/// Whatever was accepted must be a model that can be saved and opened again.
fn reopened(model: &Classifier) -> Classifier {
    let saved = file("");
    model.save(saved.path()).unwrap();
    Classifier::load(saved.path()).unwrap()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_damaged_model_is_refused_or_whole(bytes in damaged(OURS.map(Vec::from).into())) {
        let file = file(bytes);
        if let Some(model) = accepted(Classifier::load(file.path()), file.path()) {
            prop_assert_eq!(reopened(&model), model);
        }
    }

    #[test]
    fn a_damaged_libsvm_model_is_refused_or_whole(
        model in damaged(theirs()),
        ranges in prop::option::of(damaged(vec![RANGES.into()])),
    ) {
        let ranges = ranges.map(file);
        let imported = libsvm::import(file(model).path(), ranges.as_ref().map(|file| file.path()));
        if let Ok(imported) = imported {
            prop_assert_eq!(reopened(&imported.classifier), imported.classifier);
        }
    }
}
