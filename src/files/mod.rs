//! What every written file has in common: its format number, and a name that is safe anywhere.

mod names;

pub use names::safe_names;

/// The format number that every stored file carries.
pub const FORMAT: u32 = 1;
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Paths relative to some folder, with `/` between their parts, and their contents.
pub type Outputs = Vec<(String, Vec<u8>)>;

/// One JSON object, with the format number first.
pub fn stamped(body: serde_json::Value) -> serde_json::Value {
    let mut object = serde_json::Map::from_iter([("format".to_string(), FORMAT.into())]);
    if let serde_json::Value::Object(fields) = body {
        object.extend(fields);
    }
    object.into()
}

pub fn json_file(body: serde_json::Value) -> Vec<u8> {
    format!("{:#}\n", stamped(body)).into_bytes()
}
