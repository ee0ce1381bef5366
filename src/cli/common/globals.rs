//! The options that every subcommand takes.

/// The options that every subcommand takes.
#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub struct Globals {
    /// Seeds everything random. The same seed gives the same bytes on every backend
    #[arg(
        long,
        global = true,
        value_name = "N",
        default_value_t = pulsekernel_learning::defaults::SEED,
        display_order = 100
    )]
    pub seed: u64,
    /// Whether the user chose the seed.
    #[arg(skip)]
    pub seed_is_given: bool,
    /// Print one JSON object instead of text
    #[arg(long, global = true, display_order = 100)]
    pub json: bool,
}
