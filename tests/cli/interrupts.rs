//! A run that a signal ends leaves earlier outputs whole, and nothing else.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::common_options::{stand_in, with_tiny_image};
use crate::support::Folder;

const ENDLESS: &str = "filter tiny.pgm --mask mask.csv --ticks 10000000 --config tiny.toml \
    --out out/counts.csv --events-out out/pulses.csv";
const EARLIER: [&str; 3] = ["counts.csv", "pulses.csv", "run.vcd"];

/// The program, in a process group of its own and with every signal at its default.
struct Run {
    folder: Folder,
    process: Child,
}

impl Run {
    /// `launcher` is what `env` gets before the program: settings, or another program.
    fn start(folder: Folder, launcher: &[&str], arguments: &str) -> Self {
        for name in ["out", "temp", "cache"] {
            fs::create_dir(folder.path(name)).unwrap();
        }
        for name in EARLIER {
            folder.write(&format!("out/{name}"), "earlier");
        }
        let program = folder.command(arguments);
        let mut command = Command::new("env");
        command.arg("--default-signal").args(launcher);
        command.arg(program.get_program()).args(program.get_args());
        command.env("TMPDIR", folder.path("temp"));
        command.env("PULSEKERNEL_CACHE", folder.path("cache"));
        command.current_dir(folder.path("")).process_group(0);
        command.stdin(Stdio::null()).stdout(Stdio::null());
        let process = command.stderr(Stdio::null()).spawn().unwrap();
        Self { folder, process }
    }

    fn id(&self) -> Pid {
        Pid::from_child(&self.process)
    }

    /// The names of the processes that work in the folder.
    fn processes(&self) -> Vec<String> {
        let home = self.folder.path("").canonicalize().unwrap();
        let name = |process: PathBuf| {
            let folder = process.join("cwd").read_link().ok()?;
            let name = fs::read_to_string(process.join("comm")).ok()?;
            folder.starts_with(&home).then(|| name.trim().to_owned())
        };
        let all = fs::read_dir("/proc").unwrap().flatten();
        all.filter_map(|entry| name(entry.path())).collect()
    }

    fn names(&self, folder: &str) -> Vec<String> {
        let entries = self.folder.path(folder).read_dir().into_iter().flatten();
        let name = |entry: fs::DirEntry| entry.file_name().into_string().unwrap();
        let mut names: Vec<_> = entries.flatten().map(name).collect();
        names.sort();
        names
    }

    fn has_a_draft(&self, folder: &str) -> bool {
        let is_draft = |name: &String| name.starts_with(".pulsekernel-");
        self.names(folder).iter().any(is_draft)
    }

    fn wait_until(&mut self, is_ready: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !is_ready(self) {
            assert_eq!(self.process.try_wait().unwrap(), None);
            assert!(start.elapsed() < Duration::from_mins(10));
            thread::sleep(Duration::from_millis(50));
        }
    }

    fn wait_for(&mut self, program: &str) {
        self.wait_until(|run| run.processes().iter().any(|name| name == program));
    }

    #[track_caller]
    fn assert_ends_cleanly(&mut self, signal: Signal) {
        assert_eq!(self.process.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(self.processes(), [""; 0]);
        assert_eq!(self.names("out"), EARLIER);
        for name in EARLIER {
            assert_eq!(self.folder.read(&format!("out/{name}")), "earlier");
        }
        assert_eq!(self.names("temp"), [""; 0]);
        // The Verilog is cached whole, before any compiler starts.
        let is_whole = |name: &String| {
            name.ends_with(".lock") || name.starts_with("verilog-") && !name.contains('.')
        };
        assert!(self.names("cache").iter().all(is_whole));
    }
}

impl Drop for Run {
    /// A test that fails must not leave an endless job running.
    fn drop(&mut self) {
        if thread::panicking() {
            let _ = kill_process_group(self.id(), Signal::KILL);
        }
    }
}

#[test]
fn a_simulation_ends_cleanly_on_ctrl_c_and_on_sigterm() {
    let arguments = format!("{ENDLESS} --backend icarus --vcd out/run.vcd --vcd-clocks 0..");
    for signal in [Signal::INT, Signal::TERM] {
        let mut run = Run::start(with_tiny_image(), &[], &arguments);
        // With samples in it, the waveform is one that a failing run would keep.
        run.wait_until(|run| {
            let read = |name| fs::read(run.folder.path(format!("out/{name}")));
            let has_samples = |bytes: Vec<u8>| bytes.windows(5).any(|line| line == b"\n#20\n");
            run.names("out").into_iter().flat_map(read).any(has_samples)
        });
        assert!(run.processes().contains(&"vvp".into()) && run.has_a_draft("out"));
        // A terminal signals the whole group.
        match signal {
            Signal::INT => kill_process_group(run.id(), signal).unwrap(),
            _ => kill_process(run.id(), signal).unwrap(),
        }
        run.assert_ends_cleanly(signal);
    }
}

#[test]
fn the_compilers_and_yosys_are_stopped_in_mid_build() {
    for (backend, program) in [("verilator", "cc1plus"), ("netlist", "yosys")] {
        let arguments = format!("{ENDLESS} --backend {backend}");
        let mut run = Run::start(with_tiny_image(), &[], &arguments);
        run.wait_until(|run| {
            run.names("cache")
                .iter()
                .any(|name| name.contains(".build"))
        });
        run.wait_for(program);
        kill_process(run.id(), Signal::TERM).unwrap();
        run.assert_ends_cleanly(Signal::TERM);
    }
}

#[test]
fn a_tool_that_ignores_the_signal_is_killed() {
    let folder = with_tiny_image();
    let path = stand_in(&folder, "iverilog", "trap '' TERM; sleep 600; exit 1");
    let arguments = format!("{ENDLESS} --backend icarus");
    let mut run = Run::start(folder, &[&format!("PATH={path}")], &arguments);
    run.wait_for("sleep");
    kill_process(run.id(), Signal::TERM).unwrap();
    run.assert_ends_cleanly(Signal::TERM);
}

#[test]
fn a_hang_up_ends_a_run_unless_it_is_under_nohup() {
    for (launcher, fatal) in [(&[][..], Signal::HUP), (&["nohup"], Signal::TERM)] {
        let mut run = Run::start(with_tiny_image(), launcher, ENDLESS);
        run.wait_until(|run| run.has_a_draft("out"));
        kill_process(run.id(), Signal::HUP).unwrap();
        if fatal != Signal::HUP {
            kill_process(run.id(), fatal).unwrap();
        }
        run.assert_ends_cleanly(fatal);
    }
}

#[test]
fn the_demo_stops_its_steps() {
    let mut run = Run::start(Folder::new(), &[], "demo --out demo");
    run.wait_until(|run| run.has_a_draft("demo") && run.processes().len() > 2);
    kill_process(run.id(), Signal::TERM).unwrap();
    run.assert_ends_cleanly(Signal::TERM);
    assert!(!run.has_a_draft("demo"));
}
