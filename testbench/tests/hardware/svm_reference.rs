//! The float solver against the KKT conditions and against LIBSVM.

use std::fs;
use std::process::Command;

use pulsekernel_testbench::reference::svm::{Dual, Problem, Solution, chessboard, gaussian};

const GAMMA: f64 = 30.0;
const COUNT: usize = 200;

fn solve(dual: Dual) -> Solution {
    let (points, white) = chessboard(COUNT, 1);
    let kernel = |i: usize, j: usize| gaussian(GAMMA, &points[i], &points[j]);
    Problem::new(dual, &white, kernel).solve().unwrap()
}

fn sign(white: bool) -> f64 {
    if white { 1.0 } else { -1.0 }
}

#[test]
fn each_solution_meets_the_kkt_conditions() {
    let (points, white) = chessboard(COUNT, 1);
    for dual in [
        Dual::BiasedNu(0.3),
        Dual::ZeroBiasNu(0.3),
        Dual::ZeroBiasC(10.0),
    ] {
        let solution = solve(dual);
        let weighted = || {
            solution
                .alphas
                .iter()
                .zip(&white)
                .map(|(a, &w)| a * sign(w))
        };
        let total: f64 = solution.alphas.iter().sum();
        let (ceiling, reward) = match dual {
            Dual::ZeroBiasC(c) => (c, total),
            Dual::BiasedNu(nu) | Dual::ZeroBiasNu(nu) => {
                assert!((total - nu * COUNT as f64).abs() < 1e-9);
                (1.0, 0.0)
            }
        };
        if dual == Dual::BiasedNu(0.3) {
            assert!(weighted().sum::<f64>().abs() < 1e-9);
        }
        let mut norm_sq = 0.0;
        for ((point, &white), &alpha) in points.iter().zip(&white).zip(&solution.alphas) {
            let terms = weighted().zip(&points);
            let sum: f64 = terms.map(|(w, x)| w * gaussian(GAMMA, x, point)).sum();
            let excess = sign(white) * (sum + solution.bias) - solution.margin;
            assert!((0.0..=ceiling).contains(&alpha));
            assert!(alpha == 0.0 || excess < 1e-7, "{dual:?}: {excess}");
            assert!(alpha == ceiling || excess > -1e-7, "{dual:?}: {excess}");
            norm_sq += alpha * sign(white) * sum;
        }
        assert!((solution.objective - (norm_sq / 2.0 - reward)).abs() < 1e-7);
    }
}

#[test]
fn the_biased_solution_is_libsvms() {
    let (points, white) = chessboard(COUNT, 1);
    let line = |(point, &white): (&Vec<f64>, _)| {
        format!("{} 1:{} 2:{}\n", sign(white), point[0], point[1])
    };
    let folder = tempfile::tempdir().unwrap();
    let data: String = points.iter().zip(&white).map(line).collect();
    fs::write(folder.path().join("data"), data).unwrap();
    let run = Command::new("svm-train")
        .args(format!("-s 1 -n 0.3 -g {GAMMA} -e 1e-8 data model").split(' '))
        .current_dir(folder.path())
        .output()
        .expect("svm-train is installed");
    let report = String::from_utf8(run.stdout).unwrap();
    let reported = |key: &str| -> f64 {
        let rest = report.split_once(key).expect(key).1;
        rest.split([',', '\n']).next().unwrap().parse().unwrap()
    };
    let ours = solve(Dual::BiasedNu(0.3));
    assert!((ours.objective / ours.margin.powi(2) / reported("obj = ") - 1.0).abs() < 1e-4);
    assert!((ours.bias / ours.margin + reported("rho = ")).abs() < 1e-4);
    let supporting = ours.alphas.iter().filter(|&&alpha| alpha > 0.0).count();
    assert_eq!(supporting as f64, reported("nSV = "));
}

#[test]
fn an_infeasible_nu_is_refused() {
    let lopsided = [true, false, false, false];
    let solve = |nu| Problem::new(Dual::BiasedNu(nu), &lopsided, |i, j| f64::from(i == j)).solve();
    assert_eq!(solve(0.5).unwrap().alphas[0], 1.0);
    assert!(solve(0.51).is_err());
}
