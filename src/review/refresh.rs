//! Brings the reports up to date after each save, without keeping the reviewer waiting.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};

use serde::Serialize;

use super::locked;
use crate::pipeline::{self, Options, Unwatched};
use crate::units::System;

#[derive(Clone, Default, Serialize)]
pub struct Freshness {
    /// The saves that the reports do not show yet.
    waiting: usize,
    /// Why the last run could not write them.
    failure: Option<String>,
}

pub struct Refresher {
    saves: Sender<()>,
    freshness: Arc<Mutex<Freshness>>,
}

impl Refresher {
    pub fn start(workspace: PathBuf, units: Option<System>) -> Self {
        let (saves, saved) = mpsc::channel();
        let freshness = Arc::<Mutex<Freshness>>::default();
        let shared = Arc::clone(&freshness);
        std::thread::spawn(move || {
            while saved.recv().is_ok() {
                // One run serves all the saves that came during the last.
                let served = 1 + saved.try_iter().count();
                let failure = run(&workspace, units);
                let mut freshness = locked(&shared);
                freshness.waiting -= served;
                freshness.failure = failure;
            }
        });
        Self { saves, freshness }
    }

    pub fn ask(&self) {
        let mut freshness = locked(&self.freshness);
        match self.saves.send(()) {
            Ok(()) => freshness.waiting += 1,
            Err(_) => freshness.failure = Some("Use 'bogie run' to make them.".into()),
        }
    }

    pub fn freshness(&self) -> Freshness {
        locked(&self.freshness).clone()
    }
}

fn run(workspace: &Path, units: Option<System>) -> Option<String> {
    let options = Options {
        force: false,
        only_data: false,
        units,
    };
    match pipeline::run(workspace, options, &Unwatched) {
        Ok(done) => done.failures.first().map(ToString::to_string),
        Err(error) => Some(error.to_string()),
    }
}
