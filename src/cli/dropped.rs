//! The program started from a file manager: by a double click, or with a folder dropped onto it.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::CommandFactory;

use super::Cli;
use super::output;
use crate::series::workspace::RAW;

const WELCOME: &str = "bogie reduces bogie impact tests, and writes their reports.\n\n\
    Drop your folder of tests onto this program.\n\
    After that, a copy of the program in that folder runs it at a double click.\n\
    For everything else, open a terminal and type: bogie --help\n";

/// How the program was started.
pub struct Launch {
    /// The window was opened for this program, and closes with it.
    has_own_window: bool,
}

impl Launch {
    pub fn detect() -> Self {
        Self {
            has_own_window: is_alone_in_console() && std::io::stdin().is_terminal(),
        }
    }

    /// The command lines that these arguments stand for. Each is run if the last went well.
    pub fn commands(&self, arguments: Vec<OsString>) -> Vec<Vec<OsString>> {
        let is_command = |word: &OsString| {
            word == "help"
                || word.as_encoded_bytes().starts_with(b"-")
                || Cli::command().find_subcommand(word).is_some()
        };
        let path: PathBuf = match &arguments[1.min(arguments.len())..] {
            [] if self.has_own_window && Path::new(RAW).is_dir() => ".".into(),
            [] if self.has_own_window => {
                let _ = output::print(WELCOME);
                return Vec::new();
            }
            [only] if Path::new(only).exists() && !is_command(only) => only.into(),
            _ => return vec![arguments],
        };
        let command =
            |name: &str, path: &Path| vec![arguments[0].clone(), name.into(), path.into()];
        let run = |workspace: &Path| {
            let mut line = command("run", workspace);
            if self.has_own_window {
                line.push("--open".into());
            }
            line
        };
        match workspace_of(&path) {
            Some(workspace) => vec![run(&workspace)],
            None if path.is_file() => vec![command("inspect", &path)],
            None if self.agrees_to_set_up(&path) => vec![command("init", &path), run(&path)],
            // It says that this is no workspace, and how to make one.
            None => vec![run(&path)],
        }
    }

    /// A folder may have been dropped by mistake, and setting up writes into it.
    fn agrees_to_set_up(&self, folder: &Path) -> bool {
        let question = format!(
            "{} has no {RAW} folder yet. bogie can copy its tests into one; your files stay as they are.\nPress Enter to go on, or close this window.\n",
            folder.display()
        );
        self.has_own_window && output::print(&question).is_ok() && waited_for_enter()
    }

    /// Keeps the window open until its message has been read.
    pub fn finish(self) {
        if self.has_own_window && output::print("\nPress Enter to close this window.\n").is_ok() {
            waited_for_enter();
        }
    }
}

fn waited_for_enter() -> bool {
    std::io::stdin()
        .read_line(&mut String::new())
        .is_ok_and(|read| read > 0)
}

/// The workspace that a path is, or in whose `raw` folder it lies.
fn workspace_of(path: &Path) -> Option<PathBuf> {
    if path.join(RAW).is_dir() {
        return Some(path.into());
    }
    let whole = std::path::absolute(path).ok()?;
    let raw = whole
        .ancestors()
        .find(|folder| folder.ends_with(RAW) && folder.is_dir())?;
    raw.parent().map(Into::into)
}

/// A shell that starts the program shares its console with it, and the file manager does not.
#[cfg(windows)]
fn is_alone_in_console() -> bool {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetConsoleProcessList(processes: *mut u32, room: u32) -> u32;
    }
    let mut processes = [0; 2];
    // SAFETY: the list has room for as many ids as the call is told.
    unsafe { GetConsoleProcessList(processes.as_mut_ptr(), processes.len() as u32) == 1 }
}

#[cfg(not(windows))]
fn is_alone_in_console() -> bool {
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    fn commands(has_own_window: bool, words: &[&str]) -> Vec<Vec<OsString>> {
        Launch { has_own_window }.commands(words.iter().map(OsString::from).collect())
    }

    // Tests run in the project's folder, which is a workspace.
    #[test]
    fn a_double_click_in_a_workspace_runs_it_and_opens_the_reports() {
        assert_eq!(
            commands(true, &["bogie"]),
            [["bogie", "run", ".", "--open"]]
        );
        assert_eq!(commands(false, &["bogie"]), [["bogie"]]);
    }
}
