//! A test's photographs, as plates.

use crate::report::{Block, LoadedPicture, Panel, Picture, Plate};
use crate::series::photographs::Photograph;
use crate::text::number::significant;

/// One with a time is labelled by it. `stored` is as for [`Picture::load`].
pub fn load(photographs: &[Photograph], stored: &dyn Fn(&str) -> Option<Vec<u8>>) -> Vec<Shot> {
    let shot = |photograph: &Photograph| Shot {
        picture: Picture::load(&photograph.path, stored).map(|picture| match photograph.time {
            Some(time) => Picture {
                caption: format!("{} ms", significant(1e3 * time, 5)),
                ..picture
            },
            None => picture,
        }),
        is_timed: photograph.time.is_some(),
    };
    photographs.iter().map(shot).collect()
}

pub struct Shot {
    pub picture: LoadedPicture,
    is_timed: bool,
}

/// Each plate, after the words that lead to it.
pub fn of(id: &str, shots: &[Shot]) -> Vec<[Block; 2]> {
    const MOST_PANELS: usize = 12;
    let mut plates = Vec::new();
    for (is_timed, caption, opening) in [
        (true, "Time sequence of", "The time sequence is shown in"),
        (false, "Photographs of", "Photographs are shown in"),
    ] {
        let pictures = shots
            .iter()
            .filter(|shot| shot.is_timed == is_timed)
            .flat_map(|shot| shot.picture.clone());
        for panels in Vec::from_iter(pictures.map(Panel::Photograph)).chunks(MOST_PANELS) {
            plates.push([
                super::lead(opening),
                Block::Plate(Plate::new(format!("{caption} test {id}"), panels.to_vec())),
            ]);
        }
    }
    plates
}
