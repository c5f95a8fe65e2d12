//! One recording used for two tests, whether by one name or as two copies.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;

use super::{RecorderPlan, Status, TestPlan, review, workspace};
use crate::standing::Standing;
use crate::text::listed;
use crate::warning::{Code, Warning};

/// s. One long record may hold several tests. Contacts closer than this are the same impact.
const SAME_IMPACT: f64 = 0.05;

/// A recorder, with the place of its test.
type RecordingUse<'a> = (usize, &'a RecorderPlan);

/// Makes such tests doubtful, since nothing shows whose the recording is.
pub(super) fn doubt(tests: &mut [TestPlan], folder: &Path) -> Vec<Warning> {
    let mut found = Vec::new();
    for alike in by_content(tests).into_iter().flat_map(by_impact) {
        let mut places = Vec::from_iter(alike.iter().map(|(place, _)| *place));
        places.sort_unstable();
        places.dedup();
        if places.len() > 1 {
            let ids = places.iter().map(|place| &tests[*place].id);
            found.push((warning(&listed(ids), &alike, folder), places));
        }
    }
    for (warning, places) in &found {
        for place in places {
            let doubt = warning.clone().making(Standing::Doubtful);
            tests[*place].warnings.push(doubt);
        }
    }
    found.into_iter().map(|(warning, _)| warning).collect()
}

fn by_content(tests: &[TestPlan]) -> Vec<Vec<RecordingUse<'_>>> {
    let counts = |plan: &TestPlan| !matches!(plan.status, Status::Excluded | Status::NoData);
    let uses = (tests.iter().enumerate().filter(|(_, plan)| counts(plan)))
        .flat_map(|(place, plan)| plan.recorders.iter().map(move |used| (place, used)));
    // Only files of one size are read.
    let size = |used: &RecorderPlan| Some(used.file.metadata().ok()?.len());
    let of_one_size = sharing(uses, size).concat();
    let mut hashes = BTreeMap::from_iter(of_one_size.iter().map(|(_, used)| (&used.file, None)));
    hashes
        .par_iter_mut()
        .for_each(|(file, hash)| *hash = review::recording_hash(file));
    sharing(of_one_size, |used| hashes[&used.file].as_ref())
}

/// The matrix tells impacts apart only where it gives each its channel, or each its contact.
fn by_impact(uses: Vec<RecordingUse<'_>>) -> Vec<Vec<RecordingUse<'_>>> {
    let has_channels = uses.iter().all(|(_, used)| used.setup.channel.is_some());
    let channel = |used: &RecorderPlan| Some(used.setup.channel.clone().filter(|_| has_channels));
    let mut impacts = Vec::new();
    for mut alike in sharing(uses, channel) {
        let has_contacts = alike.iter().all(|(_, used)| used.setup.contact_s.is_some());
        let contact = |(_, used): &RecordingUse<'_>| {
            used.setup.contact_s.filter(|_| has_contacts).unwrap_or(0.0)
        };
        alike.sort_by(|a, b| contact(a).total_cmp(&contact(b)));
        let is_same = |a: &RecordingUse<'_>, b: &_| contact(b) - contact(a) < SAME_IMPACT;
        impacts.extend(alike.chunk_by(is_same).map(<[_]>::to_vec));
    }
    impacts
}

/// The sets of two or more that have one key.
fn sharing<'a, Key: Ord>(
    uses: impl IntoIterator<Item = RecordingUse<'a>>,
    key: impl Fn(&'a RecorderPlan) -> Option<Key>,
) -> Vec<Vec<RecordingUse<'a>>> {
    let mut sets: BTreeMap<Key, Vec<RecordingUse<'a>>> = BTreeMap::new();
    for used in uses {
        if let Some(key) = key(used.1) {
            sets.entry(key).or_default().push(used);
        }
    }
    sets.into_values().filter(|set| set.len() > 1).collect()
}

fn warning(tests: &str, uses: &[RecordingUse<'_>], folder: &Path) -> Warning {
    let name = |(_, used): &RecordingUse<'_>| workspace::relative(folder, &used.file);
    let mut files = Vec::from_iter(uses.iter().map(name));
    files.dedup();
    let copies = if files.len() > 1 {
        ", which are copies of each other"
    } else {
        ""
    };
    let message = format!(
        "Tests {tests} have the same recording ({}{copies}). Give each its own file, or set the status of the one that lacks it to 'no data'. If the file holds several tests, give each its contact or its channel.",
        listed(files)
    );
    Warning::new(Code::SameRecording, message)
}
