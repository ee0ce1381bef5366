//! Pins each claim's verdict and numbers, on the golden model with the default seed. The manual
//! quotes these numbers.

use std::path::Path;

use pulsekernel_papers::Verdict::{Agrees, Differs};
use pulsekernel_papers::{EXPERIMENTS, Job, Lab, Verdict, files};
use pulsekernel_spec::Config;

/// A measure's key, its value, and how far it may be off.
type Number = (&'static str, f64, f64);

fn assert_finds(name: &str, expected: &[(Verdict, &[Number])]) {
    let model = |config: Config, job: Job| job(&mut pulsekernel_model::Core::new(&config)?);
    let photograph = Path::new(env!("CARGO_MANIFEST_DIR")).join("../data/images/camera.png");
    let lab = Lab::new(&model, &std::fs::read(photograph).unwrap(), 1).unwrap();
    let experiment = EXPERIMENTS.iter().find(|each| each.name == name).unwrap();
    let entry = (experiment.run)(&lab).unwrap();

    assert_eq!(entry.claims.len(), expected.len());
    for (claim, (verdict, numbers)) in entry.claims.iter().zip(expected) {
        assert_eq!(claim.verdict(), *verdict, "{claim:#?}");
        assert_eq!(claim.measures.len(), numbers.len(), "{claim:#?}");
        for (measure, &(key, value, slack)) in claim.measures.iter().zip(*numbers) {
            assert_eq!(measure.key, key);
            assert!((measure.value - value).abs() <= slack, "{measure:#?}");
        }
    }
    for (file, contents) in files(&[(experiment, entry)], 1).unwrap() {
        let text = String::from_utf8(contents).unwrap();
        let mut words = text.split([' ', ',', '\n', '"', '<', '>', '%']);
        assert!(!words.any(|word| ["NaN", "inf"].contains(&word)), "{file}");
    }
}

/// Makes one test for each experiment, and one that none is left out.
macro_rules! findings {
    ($($name:ident: $($verdict:ident { $($key:ident: $value:literal +- $slack:literal),+ }),+;)+) => {
        $(#[test]
        fn $name() {
            let claims: &[(Verdict, &[Number])] =
                &[$(($verdict, &[$((stringify!($key), $value, $slack)),+])),+];
            assert_finds(stringify!($name), claims);
        })+

        #[test]
        fn every_experiment_is_pinned() {
            let names: Vec<_> = EXPERIMENTS.iter().map(|each| each.name).collect();
            assert_eq!(names, [$(stringify!($name)),+]);
        }
    };
}

findings! {
    subtractor:
        Agrees { digital_error: 0.0 +- 1e-9 },
        Agrees { adaptive_error: 4.0 +- 0.1, pairing_error: 0.0 +- 1e-9 };
    edge:
        Agrees { peak_place: 10.0 +- 0.0, shape: 1.0 +- 1e-4, jittered_shape: 0.968 +- 0.002 },
        Agrees { false_pulses: 11.0 +- 0.1, cancelled: 84.9 +- 0.1 },
        Differs { plain_loss: 0.0 +- 0.2, corrected_loss: 0.0 +- 0.2 };
    histogram:
        Agrees { npus: 14280.0 +- 0.0, magnitude_error: 0.26 +- 0.01 },
        Agrees { alone: 0.811 +- 0.001, corrected: 0.9996 +- 1e-4 };
    gabor:
        Agrees { pyramid: 0.985 +- 0.001, own_mask: 0.9996 +- 1e-4, weighted: 0.9999 +- 1e-4 };
    early:
        Agrees { strong_lit: 97.4 +- 0.1, weak_lit: 0.0 +- 0.0, correlation: 0.731 +- 0.001 };
    noise:
        Agrees { correlation: 0.993 +- 0.001 },
        Agrees { added_to_masks: 13.2 +- 0.1, cancelled: 89.2 +- 0.1 };
    integration:
        Agrees { error_first: 49.9 +- 0.1, error_last: 12.7 +- 0.1, error_left: 25.5 +- 0.1 },
        Agrees { slowdown: 4.34 +- 0.01 },
        Agrees { error_playback: 0.3 +- 0.05 };
    margins:
        Agrees { small: 3.8 +- 0.1, small_even: 1.0 +- 0.1 },
        Differs { large: 8.5 +- 0.1, large_even: 2.1 +- 0.1 };
    constraints:
        Agrees { outer_gap: 0.03 +- 0.01, inner_gap: 0.5 +- 0.1 },
        Agrees { least_drift: 1.5 +- 0.1 },
        Differs { two_norm_drift: 0.004 +- 0.001 },
        Agrees { update_error: 0.0 +- 1e-12 },
        Differs {
            clipped_drift: 24.6 +- 0.1,
            handed_back_drift: 0.0 +- 1e-9,
            handed_back_gap: 0.18 +- 0.01
        };
    architectures:
        Agrees {
            nu_inner: 0.63 +- 0.01,
            c_outer: 0.0013 +- 1e-4,
            c_inner: 0.11 +- 0.01,
            bisymmetric: 0.23 +- 0.01
        };
    evolution:
        Agrees { d_accuracy: 91.0 +- 0.1 },
        Agrees { e_safer_young: 75.0 +- 0.1, e_safer: 5.4 +- 0.1 },
        Differs { f_gain: 1.1 +- 0.1, f_over_d: -3.0 +- 0.1 },
        Differs { g_pruned: 41.3 +- 0.1, g_gain: -38.6 +- 0.1, mild_g_gain: -17.4 +- 0.1 },
        Agrees { h_gain: 43.1 +- 0.1, h_over_f: 4.6 +- 0.1, h_over_d: 1.6 +- 0.1 };
}
