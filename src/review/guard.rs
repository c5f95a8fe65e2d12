//! Who is let in: only a page that was loaded from this program's own secret address.

use hyper::StatusCode;
use hyper::header::{CONTENT_TYPE, HOST, HeaderMap, ORIGIN};

use crate::error::{Error, Result};

/// A test's marks and a long note are a small part of this.
pub const MOST_BYTES: usize = 64 * 1024;
const TOKEN_BYTES: usize = 16;

pub struct Guard {
    token: String,
    port: u16,
}

pub type Admitted<T> = std::result::Result<T, Refusal>;

pub struct Refusal {
    pub status: StatusCode,
    pub reason: &'static str,
}

impl Refusal {
    pub const fn new(status: StatusCode, reason: &'static str) -> Self {
        Self { status, reason }
    }
}

impl Guard {
    pub fn new(port: u16) -> Result<Self> {
        let mut secret = [0; TOKEN_BYTES];
        getrandom::fill(&mut secret).map_err(|error| Error::internal("a random address", error))?;
        let token = secret.iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Self { token, port })
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// Gives the path after the token.
    pub fn admit<'a>(&self, path: &'a str, headers: &HeaderMap) -> Admitted<&'a str> {
        let forbidden = |reason| Err(Refusal::new(StatusCode::FORBIDDEN, reason));
        // Another name could have been made to point here by the site that owns it.
        let hosts: Vec<_> = headers
            .get_all(HOST)
            .iter()
            .map(|header| header.to_str().unwrap_or(""))
            .collect();
        let host = match hosts[..] {
            [host] if self.is_own(host) => host,
            _ => return forbidden("This program answers only at its own address."),
        };
        let own_origin = format!("http://{host}");
        if headers
            .get_all(ORIGIN)
            .iter()
            .any(|origin| *origin != own_origin)
        {
            return forbidden("This program answers only its own page.");
        }
        let (token, rest) = path
            .trim_start_matches('/')
            .split_once('/')
            .unwrap_or_default();
        // Hashes are compared in a time that tells nothing of the token.
        if blake3::hash(token.as_bytes()) != blake3::hash(self.token.as_bytes()) {
            return forbidden("Use the whole address that 'bogie review' printed.");
        }
        Ok(rest)
    }

    fn is_own(&self, host: &str) -> bool {
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        ["127.0.0.1", "localhost"].contains(&name) && port == self.port.to_string()
    }
}

/// No form on another site can send this type.
pub fn check_is_json(headers: &HeaderMap) -> Admitted<()> {
    let kind = headers
        .get(CONTENT_TYPE)
        .and_then(|header| header.to_str().ok());
    match kind.and_then(|kind| kind.split(';').next()) {
        Some("application/json") => Ok(()),
        _ => Err(Refusal::new(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            "Send JSON.",
        )),
    }
}
