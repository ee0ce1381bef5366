//! Random models in the block, and faults planted in its player.

use std::fs;

use pulsekernel_deploy::{Deployment, Subject};
use pulsekernel_learning::{Classifier, Dataset, Kernel, Preprocessor, Scale};
use pulsekernel_network::{Input, Network};
use pulsekernel_spec::recipe::Recipe;
use pulsekernel_testbench::exported::StreamBench;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::block::{Block, SOURCE, deployed, last_row_clocks};
use crate::svm_data::{model, with_nu};

/// The clocks that the player adds to a row's features and the SVM's own.
const PLAYER_CLOCKS: u64 = 12;
/// What it adds for each further step of a long row, which has 128 features.
const STEP_CLOCKS: u64 = 3;

fn random_model(random: &mut ChaCha8Rng, features: usize, classes: usize) -> Classifier {
    let labels: Vec<usize> = (0..4 * classes).map(|row| row % classes).collect();
    let mut row = |_| Vec::from_iter((0..features).map(|_| random.random_range(-1.0..1.0)));
    let data = Dataset::from_rows(labels.iter().map(&mut row).collect(), &labels).unwrap();
    let (gamma, coef0, degree) = (2.0 / features as f64, 0.5, 2);
    let kernel = match random.random_range(0..4) {
        0 => Kernel::Rbf { gamma },
        1 => Kernel::Linear,
        2 => Kernel::Sigmoid { gamma, coef0 },
        _ => Kernel::Poly {
            gamma,
            coef0,
            degree,
        },
    };
    let scale = [Scale::MinMax, Scale::None][random.random_range(0..2)];
    let blank = Classifier::untrained(
        &Preprocessor::for_table(&data, scale).unwrap(),
        kernel,
        &data,
    );
    let blank = blank.unwrap();
    let mut core = pulsekernel_model::Core::new(&blank.fitting_core(data.len()).unwrap()).unwrap();
    let trained = blank.train(&mut core, &data, &with_nu(0.5), &mut |_| {});
    trained.unwrap().classifier
}

fn with_random_rows(recipe: &Recipe, learns: bool, seed: u64) -> Block {
    let bench = StreamBench::random(recipe, learns, seed).unwrap().unwrap();
    Block::new(recipe, learns, &bench)
}

#[test]
fn random_models_equal_the_golden_model_in_the_clocks_that_gen_reports() {
    for (seed, (features, lanes)) in (0..).zip([(1, 1), (4, 2), (5, 8), (9, 4), (19, 1), (33, 16)])
    {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let classes = if features == 4 {
            18
        } else {
            random.random_range(2..6)
        };
        let deployment = deployed(&random_model(&mut random, features, classes), false, lanes);
        let block = with_random_rows(&deployment.recipe, false, seed);
        assert_eq!(
            last_row_clocks(&block.in_icarus("+steady").unwrap()),
            features as u64 + deployment.svm_clocks().unwrap() + PLAYER_CLOCKS,
            "{features} features, {classes} classes and {lanes} lanes"
        );
    }
}

#[test]
fn so_do_they_on_a_fast_core() {
    for (seed, (features, classes, lanes)) in
        (0..).zip([(3, 2, 4), (19, 2, 8), (9, 3, 4), (7, 4, 8)])
    {
        let classifier = random_model(&mut ChaCha8Rng::seed_from_u64(seed), features, classes);
        let subject = Subject::Model(Box::new(classifier));
        let mut config = subject.smallest_core(false).unwrap();
        let svm = config.svm.as_mut().unwrap();
        (svm.fast, svm.pairwise, svm.playback, svm.lanes) = (true, true, seed == 2, lanes);
        let deployment = Deployment::new(subject, &config).unwrap();
        let block = with_random_rows(&deployment.recipe, false, seed);
        assert_eq!(
            last_row_clocks(&block.in_icarus("+steady").unwrap()),
            features as u64 + deployment.svm_clocks().unwrap() + PLAYER_CLOCKS,
            "{features} features, {classes} classes and {lanes} lanes"
        );
    }
}

/// A block that changes its mind after one example. Icarus is slow, so its kernel table is short.
fn briefly_taught() -> Block {
    let data = Dataset::from_rows(vec![vec![0.0], vec![1.0]], ["low", "high"]).unwrap();
    let features = Preprocessor::for_table(&data, Scale::MinMax).unwrap();
    let blank = Classifier::untrained(&features, Kernel::Rbf { gamma: 30_000.0 }, &data).unwrap();
    let trained = blank.train(&mut model(), &data, &with_nu(0.5), &mut |_| {});
    let recipe = deployed(&trained.unwrap().classifier, true, 1).recipe;
    let mut bench = StreamBench::new(&recipe, true).unwrap();
    let answers = [None, Some(2), Some(0), None].map(|label| bench.row(&[99], label).unwrap()[0]);
    assert_eq!(answers, [1, 255, 1, 0]);
    Block::new(&recipe, true, &bench)
}

/// Each `if` of the player in turn, made never to hold.
fn faulty_versions(text: &str) -> Vec<String> {
    let start = text
        .find("module pulsekernel_stream$stream_player")
        .unwrap();
    let module = &text[start..start + text[start..].find("endmodule").unwrap()];
    let conditions = module.match_indices(" if (");
    let fault = |(at, word): (usize, &str)| {
        let (before, after) = text.split_at(start + at + word.len());
        format!("{before}1 ? 0 : {after}")
    };
    conditions.map(fault).collect()
}

#[test]
fn each_stuck_condition_of_the_player_changes_an_answer_or_the_clocks() {
    let classifier = random_model(&mut ChaCha8Rng::seed_from_u64(1), 3, 2);
    let text = "version = 1\nticks = 4\n[[section]]\nname = \"eye\"\nrole = \"pixel\"\n";
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("eye.toml"), text).unwrap();
    let network = Network::read(&folder.path().join("eye.toml")).unwrap();
    let subject = Subject::Network(Box::new(network), Input::Image((2, 2)));
    let mut array = subject.smallest_core(false).unwrap();
    array.npu.as_mut().unwrap().lanes = 1;
    let network = Deployment::new(subject, &array).unwrap();
    let blocks = [
        with_random_rows(&deployed(&classifier, false, 1).recipe, false, 1),
        with_random_rows(&network.recipe, false, 1),
        briefly_taught(),
    ];

    let run = |block: &Block| block.in_icarus("+patience=10000");
    let verdicts = blocks.each_ref().map(|block| run(block).unwrap());
    let source = |block: &Block| block.0.path().join(SOURCE);
    let versions = (blocks.each_ref())
        .map(|block| faulty_versions(&fs::read_to_string(source(block)).unwrap()));
    let survives = |&fault: &usize| {
        (0..blocks.len()).all(|at| {
            fs::write(source(&blocks[at]), &versions[at][fault]).unwrap();
            run(&blocks[at]).is_ok_and(|verdict| verdict == verdicts[at])
        })
    };
    println!("{} faults", versions[0].len());
    assert!(versions[0].len() > 20);
    assert_eq!(
        Vec::from_iter((0..versions[0].len()).filter(survives)),
        [0; 0]
    );
}

/// A block whose load sequence takes two banks of ROM, since a fast core has no read-only memories.
fn long_loaded() -> (Deployment, Block) {
    let classifier = random_model(&mut ChaCha8Rng::seed_from_u64(3), 300, 14);
    let subject = Subject::Model(Box::new(classifier));
    let mut config = subject.smallest_core(false).unwrap();
    let svm = config.svm.as_mut().unwrap();
    (svm.fast, svm.pairwise, svm.lanes) = (true, true, 4);
    let deployment = Deployment::new(subject, &config).unwrap();
    let block = with_random_rows(&deployment.recipe, false, 1);
    (deployment, block)
}

#[test]
fn a_long_load_comes_from_banks_and_costs_a_row_no_clock() {
    let (deployment, block) = long_loaded();
    assert_eq!(
        last_row_clocks(&block.in_verilator("+steady")),
        300 + deployment.svm_clocks().unwrap() + PLAYER_CLOCKS + 2 * STEP_CLOCKS
    );
    block.in_verilator("+stalls");

    let path = block.0.path().join(SOURCE);
    let text = fs::read_to_string(&path).unwrap();
    let second_bank = text.find("if (bank_held$q == 1)").unwrap() + "if (".len();
    let first_only = format!("{}1 ? 0 : {}", &text[..second_bank], &text[second_bank..]);
    fs::write(path, first_only).unwrap();
    assert!(block.in_icarus("+patience=10000").is_err());
}
