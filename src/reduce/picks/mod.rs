//! The picks: contact, end and offset, from the user, the file or detection.

pub mod before_contact;
pub mod impact;
pub mod onset;
pub mod picked_record;
pub mod select;
pub mod switch;
pub mod window;
