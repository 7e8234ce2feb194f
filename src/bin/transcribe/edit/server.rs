//! The way in: loopback only, with a secret in the address, and for no other site's pages.

use std::io::Read;
use std::net::{Ipv4Addr, TcpListener};
use std::num::NonZero;
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use oxhttp::model::header::{self, HeaderName};
use oxhttp::model::{Body, Method, Request, Response, StatusCode};
use oxhttp::{ListeningServer, Server};
use swparse::MAX_MIDI_BYTES;

use super::routes::{Editor, Reply};
use crate::failure::{Failure, Outcome};
use crate::files;

const TIMEOUT: Duration = Duration::from_secs(120);
const MOST_CONNECTIONS: usize = 64;
/// Of any request but one that brings a take.
const MAX_BODY_BYTES: usize = 1 << 16;
/// The page runs its own scripts and no others. The engraver styles its pictures and embeds their font.
const POLICY: &str = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self'; \
    style-src 'self' 'unsafe-inline'; font-src data:; img-src data:; base-uri 'none'; form-action 'none'; \
    frame-ancestors 'none'";

/// Returns the page's address.
pub fn start(port: Option<NonZero<u16>>, editor: Editor) -> Outcome<(String, ListeningServer)> {
    let unheard =
        |error| Failure::Run(format!("cannot listen on 127.0.0.1: {}", files::reason(&error)));
    // The server does not tell which port it got, so a free one is found first.
    let probe = TcpListener::bind((Ipv4Addr::LOCALHOST, port.map_or(0, NonZero::get)));
    let socket = probe.and_then(|probe| probe.local_addr()).map_err(unheard)?;
    let mut secret = [0; 16];
    getrandom::fill(&mut secret)
        .map_err(|error| Failure::Run(format!("no random numbers: {error}")))?;
    let gate =
        Gate { port: socket.port(), prefix: format!("/{:032x}/", u128::from_le_bytes(secret)) };
    let address = format!("http://{socket}{}", gate.prefix);
    let answer = move |request: &mut Request<Body>| {
        let reply = panic::catch_unwind(AssertUnwindSafe(|| gate.pass(request, &editor)));
        response(reply.unwrap_or_else(|_| {
            Reply::refusal(
                StatusCode::INTERNAL_SERVER_ERROR,
                "a fault in this program stopped the work",
            )
        }))
    };
    let server = Server::new(answer).bind(socket).with_global_timeout(TIMEOUT);
    Ok((
        address,
        server.with_max_concurrent_connections(MOST_CONNECTIONS).spawn().map_err(unheard)?,
    ))
}

struct Gate {
    port: u16,
    /// The secret, between slashes.
    prefix: String,
}

impl Gate {
    fn pass(&self, request: &mut Request<Body>, editor: &Editor) -> Reply {
        let field = |name: HeaderName| {
            request.headers().get(name).map(|own| own.to_str().unwrap_or_default())
        };
        // Another site can point a name of its own at this address, or post to it.
        let is_own = |host: &str| {
            ["127.0.0.1", "localhost"].iter().any(|own| host == format!("{own}:{}", self.port))
        };
        let is_foreign = |origin: &str| !origin.strip_prefix("http://").is_some_and(is_own);
        if !field(header::HOST).is_some_and(is_own) || field(header::ORIGIN).is_some_and(is_foreign)
        {
            return Reply::refusal(StatusCode::FORBIDDEN, "only this program's own page may ask");
        }
        let Some(route) = self.route(request.uri().path()).map(str::to_owned) else {
            return Reply::refusal(
                StatusCode::FORBIDDEN,
                "open the whole address that was printed",
            );
        };
        match *request.method() {
            Method::GET => editor.get(&route),
            Method::POST => {
                let (limit, mut body) = (
                    if route.starts_with("take/") { MAX_MIDI_BYTES } else { MAX_BODY_BYTES },
                    Vec::new(),
                );
                match request.body_mut().take(limit as u64 + 1).read_to_end(&mut body) {
                    Ok(length) if length <= limit => editor.post(&route, &body),
                    Ok(_) => Reply::refusal(StatusCode::PAYLOAD_TOO_LARGE, "that is too large"),
                    Err(error) => Reply::refusal(StatusCode::BAD_REQUEST, files::reason(&error)),
                }
            }
            _ => Reply::refusal(StatusCode::METHOD_NOT_ALLOWED, "only GET and POST are answered"),
        }
    }

    /// What follows the secret. The comparison takes as long wherever a guess goes wrong.
    fn route<'a>(&self, path: &'a str) -> Option<&'a str> {
        let (prefix, route) = path.split_at_checked(self.prefix.len())?;
        let differences =
            prefix.bytes().zip(self.prefix.bytes()).fold(0, |bits, (a, b)| bits | (a ^ b));
        (differences == 0).then_some(route)
    }
}

fn response(reply: Reply) -> Response<Body> {
    Response::builder()
        .status(reply.status)
        .header(header::CONTENT_TYPE, reply.media_type)
        .header(header::CONTENT_SECURITY_POLICY, POLICY)
        .header(header::X_CONTENT_TYPE_OPTIONS, "nosniff")
        .header(header::REFERRER_POLICY, "same-origin")
        .header(header::CACHE_CONTROL, "no-store")
        .body(reply.body.into())
        .expect("these headers are valid")
}
