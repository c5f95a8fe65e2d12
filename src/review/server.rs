//! The HTTP server. It serves the page that is built into the program, and never a file.

use std::convert::Infallible;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Body, Incoming};
use hyper::header::{CONTENT_TYPE, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::guard::{self, Admitted, Guard, MOST_BYTES, Refusal};
use super::{Workbench, traces};
use crate::error::{Error, Result};

const JAVASCRIPT: &str = "text/javascript; charset=utf-8";

struct Asset {
    path: &'static str,
    kind: &'static str,
    text: &'static str,
}

const ASSETS: [Asset; 6] = [
    Asset {
        path: "",
        kind: "text/html; charset=utf-8",
        text: include_str!("page/index.html"),
    },
    Asset {
        path: "review.css",
        kind: "text/css; charset=utf-8",
        text: include_str!("page/review.css"),
    },
    Asset {
        path: "review.js",
        kind: JAVASCRIPT,
        text: include_str!("page/review.js"),
    },
    Asset {
        path: "panels.js",
        kind: JAVASCRIPT,
        text: include_str!("page/panels.js"),
    },
    Asset {
        path: "records.js",
        kind: JAVASCRIPT,
        text: include_str!("page/records.js"),
    },
    Asset {
        path: "chart.js",
        kind: JAVASCRIPT,
        text: include_str!("page/chart.js"),
    },
];

const HEADERS: [[&str; 2]; 4] = [
    [
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ],
    ["referrer-policy", "same-origin"],
    ["x-content-type-options", "nosniff"],
    ["cache-control", "no-store"],
];

/// When the system has no connection to spare, trying again at once would only spin.
const PAUSE: Duration = Duration::from_millis(50);

type Reply = Response<Full<Bytes>>;
type Answer = fn(&Workbench, &[u8]) -> Admitted<Result<Value>>;

pub struct Server {
    listener: TcpListener,
    guard: Guard,
    bench: Workbench,
}

impl Server {
    /// Port 0 is any free one.
    pub fn bind(bench: Workbench, port: u16) -> Result<Self> {
        let bound = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).and_then(|listener| {
            listener.set_nonblocking(true)?;
            Ok((listener.local_addr()?.port(), listener))
        });
        let (port, listener) = bound.map_err(|error| {
            Error::new(
                format!("port {port} cannot be used ({error})"),
                "Choose another, or leave the port out",
            )
        })?;
        Ok(Self {
            listener,
            guard: Guard::new(port)?,
            bench,
        })
    }

    pub fn url(&self) -> String {
        self.guard.url()
    }

    /// Until the program is stopped.
    pub fn serve(self) -> Result<Infallible> {
        let failed = |error| Error::internal("the review page", error);
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .map_err(failed)?;
        runtime.block_on(async {
            let listener = self
                .listener
                .try_clone()
                .and_then(tokio::net::TcpListener::from_std)
                .map_err(failed)?;
            let server = Arc::new(self);
            loop {
                match listener.accept().await {
                    Ok((stream, _)) => drop(tokio::spawn(Arc::clone(&server).converse(stream))),
                    Err(_) => tokio::time::sleep(PAUSE).await,
                }
            }
        })
    }

    async fn converse(self: Arc<Self>, stream: tokio::net::TcpStream) {
        stream.set_nodelay(true).ok();
        let service = service_fn(|request| async {
            let outcome = Arc::clone(&self).reply_to(request).await;
            let refused =
                |refusal: Refusal| json_reply(refusal.status, &json!({"error": refusal.reason}));
            Ok::<_, Infallible>(outcome.unwrap_or_else(refused))
        });
        let mut connection = http1::Builder::new();
        connection.timer(TokioTimer::new()).max_buf_size(MOST_BYTES);
        // A browser that hangs up is no fault.
        connection
            .serve_connection(TokioIo::new(stream), service)
            .await
            .ok();
    }

    async fn reply_to(self: Arc<Self>, request: Request<Incoming>) -> Admitted<Reply> {
        let (head, body) = request.into_parts();
        let path = self.guard.admit(head.uri.path(), &head.headers)?;
        let wrong_method = Refusal::new(
            StatusCode::METHOD_NOT_ALLOWED,
            "This address takes another method.",
        );
        if let Some(asset) = ASSETS.iter().find(|asset| asset.path == path) {
            if head.method != Method::GET {
                return Err(wrong_method);
            }
            return Ok(reply(StatusCode::OK, asset.kind, asset.text.into()));
        }
        let answer = answer_for(path).ok_or(Refusal::new(
            StatusCode::NOT_FOUND,
            "There is no such page.",
        ))?;
        if head.method != Method::POST {
            return Err(wrong_method);
        }
        guard::check_is_json(&head.headers)?;
        let bytes = read_capped(body).await?;
        let work = tokio::task::spawn_blocking(move || {
            let outcome = answer(&self.bench, &bytes)?;
            let failed = |error: Error| json!({"error": error.relative_to(&self.bench.workspace).to_string()});
            // A fault of the user's files is an answer, and not a fault of the request.
            Ok(json_reply(StatusCode::OK, &outcome.unwrap_or_else(failed)))
        });
        let crashed = Refusal::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            "The program could not answer. Its window says why.",
        );
        work.await.unwrap_or(Err(crashed))
    }
}

fn answer_for(path: &str) -> Option<Answer> {
    Some(match path {
        "tests" => |bench, _| Ok(bench.tests()),
        "reports" => |bench, _| Ok(Ok(json!(bench.reports.freshness()))),
        "open" => |bench, bytes| Ok(bench.open(&parsed(bytes)?)),
        "reduce" => |bench, bytes| Ok(bench.reduce(&parsed(bytes)?)),
        "save" => |bench, bytes| Ok(bench.save(&parsed(bytes)?)),
        "traces" => |bench, bytes| {
            let request: traces::TraceRequest = parsed(bytes)?;
            Ok(bench.with_case(&request.attempt, |case| traces::of(case, &request)))
        },
        _ => return None,
    })
}

async fn read_capped(body: Incoming) -> Admitted<Bytes> {
    let too_large = Refusal::new(
        StatusCode::PAYLOAD_TOO_LARGE,
        "The request is too large. Shorten the note.",
    );
    if body.size_hint().lower() > MOST_BYTES as u64 {
        return Err(too_large);
    }
    let collected = Limited::new(body, MOST_BYTES).collect().await;
    collected.map(|body| body.to_bytes()).map_err(|_| too_large)
}

fn parsed<T: DeserializeOwned>(bytes: &[u8]) -> Admitted<T> {
    serde_json::from_slice(bytes)
        .map_err(|_| Refusal::new(StatusCode::BAD_REQUEST, "The request is not understood."))
}

fn json_reply(status: StatusCode, value: &Value) -> Reply {
    reply(status, "application/json", value.to_string().into())
}

fn reply(status: StatusCode, kind: &'static str, bytes: Bytes) -> Reply {
    let mut reply = Response::new(Full::new(bytes));
    *reply.status_mut() = status;
    reply
        .headers_mut()
        .insert(CONTENT_TYPE, HeaderValue::from_static(kind));
    for [name, value] in HEADERS {
        reply
            .headers_mut()
            .insert(name, HeaderValue::from_static(value));
    }
    reply
}
