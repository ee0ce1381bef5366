//! Spiking networks from NIR. The graphs and the checks are in `graphs.py`, under the same names.

use std::process::Command;

use crate::support::{Folder, Outcome, shipped};

fn check(name: &str) {
    let (folder, mut python) = (Folder::new(), Command::new("python3"));
    python.args([&shipped("tests/cli/graphs.py"), name]);
    python.env("PROGRAM", env!("CARGO_BIN_EXE_pulsekernel"));
    print!(
        "{}",
        Outcome::of(python.current_dir(folder.path(""))).succeeds()
    );
}

macro_rules! checks {
    ($($(#[$attribute:meta])* $name:ident,)*) => {$(
        #[test]
        $(#[$attribute])*
        fn $name() {
            check(stringify!($name));
        }
    )*};
}

checks! {
    a_cnn_with_whole_weights_fires_as_the_float_simulation_does,
    random_cnns_fire_as_the_float_simulation_does,
    leaky_and_recurrent_graphs_follow_the_float_simulation,
    a_saved_network_of_version_2_gives_the_counts_that_it_gave,
    what_cannot_be_imported_is_refused_by_name,
    a_damaged_graph_is_refused_or_imported_without_a_crash,
    #[ignore = "needs PULSEKERNEL_DATA"]
    the_published_graphs_match_their_references,
    #[ignore = "needs PULSEKERNEL_DATA"]
    the_published_cnn_classifies_97_of_100_recordings,
}
