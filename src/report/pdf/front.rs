//! The title page, the contents, and the lists of figures and tables.

use super::PageLayout;
use super::blocks::lines;
use super::strip::{Anchor, ListKind, Place, Strip, keep_together, line_by_line, paginate};
use crate::files::{FORMAT, VERSION};
use crate::report::Document;
use crate::report::figure::drawing::{Colour, Item, Label, Stroke};
use crate::report::fonts::{self, Weight};

const TYPE_SIZE: f32 = 8.5;
/// Points, for a page number.
const NUMBER_WIDTH: f32 = 34.0;
/// A list opens on a page that has room for this many of its lines.
const FEWEST_ENTRIES: usize = 12;
const LEADER: Stroke = Stroke {
    colour: Colour::MUTED,
    width: 0.6,
    dashes: &[0.6, 3.0],
};

impl PageLayout {
    pub(super) fn title_page(&self, report: &Document) -> Strip {
        let typesetter = self.typesetter();
        let text = |text: &str, size: f32, colour: Colour| {
            typesetter.text(text, size, Weight::Regular, colour)
        };
        let mut parts = vec![Strip::space(110.0)];
        if let Some(logo) = &report.logo {
            parts.extend([Strip::picture(logo, [200.0, 80.0]), Strip::space(24.0)]);
        }
        if let Some(number) = &report.imprint.report_number {
            parts.extend([
                text(&format!("Report {number}"), 13.0, Colour::MUTED),
                Strip::space(6.0),
            ]);
        }
        parts.extend([
            typesetter.text(&report.title, 24.0, Weight::Bold, Colour::INK),
            Strip::space(10.0),
            Strip::rule(self.width(), Stroke::solid(Colour::INK, 1.5)),
            Strip::space(12.0),
        ]);
        if report.simulated {
            parts.extend([
                typesetter.text("SIMULATED DATA", 14.0, Weight::Bold, Colour::ALERT),
                Strip::space(12.0),
            ]);
        }
        for group in [
            &report.imprint.authors[..],
            &report.byline,
            report.imprint.date.as_slice(),
        ] {
            parts.extend(group.iter().map(|line| text(line, 13.0, Colour::INK)));
            parts.push(Strip::space(if group.is_empty() { 0.0 } else { 14.0 }));
        }
        let mut page = Strip::stack(parts);
        let made_by = format!("Made by bogie {VERSION}, format {FORMAT}");
        page.items.push(
            Label::new(
                [0.0, self.height()],
                made_by,
                TYPE_SIZE,
                Weight::Regular,
                0.0,
            )
            .coloured(Colour::MUTED),
        );
        page
    }

    pub(super) fn lists(&self, places: &[Place]) -> Vec<Strip> {
        let lists: [(&str, &[ListKind]); 3] = [
            ("Contents", &[ListKind::Sections, ListKind::Sheets]),
            ("List of figures", &[ListKind::Figures]),
            ("List of tables", &[ListKind::Tables]),
        ];
        let mut strips = Vec::new();
        for (title, kinds) in lists {
            let listed: Vec<&Place> = places
                .iter()
                .filter(|place| kinds.contains(&place.anchor.list))
                .collect();
            if listed.is_empty() {
                continue;
            }
            let label_width =
                |place: &&Place| fonts::width(&place.anchor.label, TYPE_SIZE, Weight::Regular);
            let indent = listed.iter().map(label_width).fold(0.0, f32::max) + 8.0;
            strips.extend([Strip::space(14.0), self.typesetter().section(title)]);
            let mut entries: Vec<Strip> = listed
                .into_iter()
                .flat_map(|place| self.entry(place, indent))
                .collect();
            let opening = entries.len().min(FEWEST_ENTRIES);
            keep_together(&mut entries[..opening]);
            strips.extend(entries);
        }
        paginate(strips, self.height()).0
    }

    fn entry(&self, place: &Place, indent: f32) -> Vec<Strip> {
        let Anchor { list, label, title } = &place.anchor;
        let [left, indent] = match list {
            ListKind::Sections => [0.0, 0.0],
            ListKind::Sheets => [14.0, 14.0],
            ListKind::Figures | ListKind::Tables => [0.0, indent],
        };
        let room = self.width() - indent - NUMBER_WIDTH;
        let set = |text: &str| lines(text, TYPE_SIZE, Weight::Regular, Colour::INK, room, 0.0);
        let mut strips = line_by_line(vec![(left, set(label)), (indent, set(title))]);
        let last_line = fonts::wrap(title, TYPE_SIZE, Weight::Regular, room)
            .pop()
            .unwrap_or_default();
        let end = indent + fonts::width(&last_line, TYPE_SIZE, Weight::Regular) + 5.0;
        let baseline = 1.05 * TYPE_SIZE;
        if let Some(last) = strips.last_mut() {
            let number = Label::new(
                [self.width(), baseline],
                (place.page + 1).to_string(),
                TYPE_SIZE,
                Weight::Regular,
                1.0,
            );
            last.items.push(Item::Line(
                vec![[end, baseline], [self.width() - 22.0, baseline]],
                LEADER,
            ));
            // As a part it is read after the title.
            last.place(
                [0.0, 0.0],
                1.0,
                Strip {
                    items: vec![number.coloured(Colour::INK)],
                    ..Strip::default()
                },
            );
        }
        for strip in &mut strips {
            strip.link = Some(place.page);
        }
        strips
    }
}
