//! `pulsekernel board`

use std::convert::Infallible;
use std::io::Write;

use pulsekernel_boards::{Design, SimulatedBoard, Terminal};

use crate::cli::common::{CoreChoice, Failure, Globals, Report, Status, progress};
use crate::cli::deploying::Deploying;

/// Simulate a board on a pseudo-terminal, until interrupted
#[derive(clap::Args)]
#[command(after_help = "Examples:
  pulsekernel board --preset small
  pulsekernel doctor --backend serial:PORT   # in another shell
  pulsekernel board --model cancer.json      # then type a row into a terminal on PORT")]
pub struct Args {
    #[command(flatten)]
    sizes: CoreChoice,
    #[command(flatten)]
    deploying: Deploying,
}

pub fn run(args: &Args, globals: &Globals) -> anyhow::Result<Report> {
    let chosen = args.sizes.chosen()?;
    let design = match (args.deploying).resident(chosen, &SimulatedBoard::board(), None)? {
        Some(resident) if resident.camera.is_some() => anyhow::bail!(
            "the simulated board has no camera: give a recording to `filter` or to `predict --window`"
        ),
        Some(resident) => Design::Resident(Box::new(resident)),
        None => Design::Bridged(chosen.unwrap_or_default()),
    };
    let mut board = SimulatedBoard::holding(&design)?;
    let mut report = Report::default();
    report.config(&design.config());
    let advice = match &design {
        Design::Bridged(_) => "Use --backend serial:",
        Design::Resident(resident) => {
            args.deploying.describe(&resident.deployment, &mut report)?;
            "Send lines of bytes to "
        }
    };
    let Err(error) = serve(&mut board, report, advice, globals);
    Err(Failure::new(
        Status::Outside,
        format!("the simulated board stopped: {error}"),
    )
    .into())
}

fn serve(
    board: &mut SimulatedBoard,
    mut report: Report,
    advice: &str,
    globals: &Globals,
) -> anyhow::Result<Infallible> {
    let mut terminal = Terminal::open()?;
    report.fact("port", terminal.path());
    std::io::stdout().write_all(report.render(globals.json).as_bytes())?;
    progress::note(format_args!(
        "{advice}{}. Ctrl-C stops the board.",
        terminal.path()
    ));
    loop {
        let (request, shown) = (terminal.receive(board.is_resting())?, board.shown_class());
        let reply = board.turn(&request)?;
        match board.shown_class() {
            now if now == shown => {}
            Some(class) => progress::note(format_args!("LEDs: class {class}")),
            None => progress::note("LEDs: no class"),
        }
        terminal.send(&reply)?;
    }
}
