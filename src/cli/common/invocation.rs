//! How the command was started: as a program of its own, or inside the Python package.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;
use std::{env, io};

static CURRENT: OnceLock<Invocation> = OnceLock::new();

/// One run of the command.
#[derive(Clone, Debug, Default)]
pub struct Invocation {
    /// The command's name, and then its arguments.
    pub words: Vec<OsString>,
    /// The file that holds this code.
    pub file: Option<PathBuf>,
    /// The program that starts the command again, and its first arguments.
    pub launcher: Vec<OsString>,
}

impl Invocation {
    /// For a program that is the command and nothing else.
    pub fn of_this_process() -> Self {
        let file = env::current_exe().ok();
        Self {
            words: env::args_os().collect(),
            launcher: file.iter().map(Into::into).collect(),
            file,
        }
    }

    pub(crate) fn begin(self) -> &'static Self {
        CURRENT.get_or_init(|| self)
    }

    pub(crate) fn current() -> &'static Self {
        CURRENT.get_or_init(Self::of_this_process)
    }

    /// The command once more, with no arguments yet.
    pub(crate) fn again() -> io::Result<Command> {
        let (program, arguments) = (Self::current().launcher.split_first())
            .ok_or_else(|| io::Error::other("cannot find this program's own file"))?;
        let mut command = Command::new(program);
        command.args(arguments);
        Ok(command)
    }
}
