//! The way in: loopback only, with a secret in the address, and for no other site's pages.

use std::net::{Ipv4Addr, TcpListener};
use std::num::NonZero;
use std::panic::{self, AssertUnwindSafe};

use swparse::{Correction, MAX_MIDI_BYTES};

use super::http::{self, Reply, Request};
use super::routes::Routes;
use crate::failure::{Failure, Outcome};
use crate::files;

/// Of any request but one that brings a take: a corrections file, as a list of numbers.
const MAX_BODY_BYTES: usize = 4 * Correction::MAX_BYTES;
/// The page itself says which scripts it may run, so that it is as strict on any host.
const HEADERS: &str = "Content-Security-Policy: frame-ancestors 'none'\r\nX-Content-Type-Options: nosniff\r\n\
    Referrer-Policy: same-origin\r\nCache-Control: no-store\r\n";
const OLD_ADDRESS: &str = "This address is out of date, or is not whole. Each run of `transcribe edit` \
    prints a new one: open that. Your corrections are saved.";

pub struct Server {
    listener: TcpListener,
    port: u16,
    /// The secret, between slashes.
    prefix: String,
}

impl Server {
    pub fn bind(port: Option<NonZero<u16>>) -> Outcome<Server> {
        let unheard =
            |error| Failure::Run(format!("cannot listen on 127.0.0.1: {}", files::reason(&error)));
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port.map_or(0, NonZero::get)))
            .map_err(unheard)?;
        let (port, mut secret) = (listener.local_addr().map_err(unheard)?.port(), [0; 16]);
        getrandom::fill(&mut secret)
            .map_err(|error| Failure::Run(format!("no random numbers: {error}")))?;
        Ok(Server { listener, port, prefix: format!("/{:032x}/", u128::from_le_bytes(secret)) })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}{}", self.port, self.prefix)
    }

    /// Never returns.
    pub fn serve(&self, routes: &Routes) {
        http::serve(&self.listener, HEADERS, &|request| {
            let reply = panic::catch_unwind(AssertUnwindSafe(|| self.pass(request, routes)));
            reply
                .unwrap_or_else(|_| Reply::refusal(500, "a fault in this program stopped the work"))
        });
    }

    fn pass(&self, request: &mut Request, routes: &Routes) -> Reply {
        // Another site can point a name of its own at this address, or post to it.
        let is_own = |host: &str| {
            ["127.0.0.1", "localhost"].iter().any(|own| host == format!("{own}:{}", self.port))
        };
        let is_foreign = |origin: &str| !origin.strip_prefix("http://").is_some_and(is_own);
        if !request.header("host").is_some_and(is_own)
            || request.header("origin").is_some_and(is_foreign)
        {
            return Reply::refusal(403, "only this program's own page may ask");
        }
        let Some(route) = self.route(request.path) else { return Reply::refusal(403, OLD_ADDRESS) };
        let limit = if route.starts_with("open/") { MAX_MIDI_BYTES } else { MAX_BODY_BYTES };
        match request.method {
            "GET" => routes.get(route),
            "POST" => match request.body(limit) {
                Some(body) => routes.post(route, &body),
                None => Reply::refusal(413, "that is too large, or was cut short"),
            },
            _ => Reply::refusal(405, "only GET and POST are answered"),
        }
    }

    /// What follows the secret. The comparison takes as long wherever a guess goes wrong.
    fn route<'a>(&self, path: &'a str) -> Option<&'a str> {
        let (prefix, route) = path.split_at_checked(self.prefix.len())?;
        let differences =
            prefix.bytes().zip(self.prefix.bytes()).fold(0, |bits, (a, b)| bits | (a ^ b));
        route.split('?').next().filter(|_| differences == 0)
    }
}
