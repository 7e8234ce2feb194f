//! As much HTTP as the page needs: one request a connection.
//!
//! The small server crates either print a line whenever a browser hangs up, or cannot bound their threads.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

const TIMEOUT: Duration = Duration::from_secs(60);
/// For the rest of a request that has been refused.
const LINGER: Duration = Duration::from_secs(2);
const MOST_CONNECTIONS: usize = 32;
const MAX_HEAD_BYTES: u64 = 1 << 16;

pub struct Request<'a> {
    pub method: &'a str,
    pub path: &'a str,
    headers: &'a [httparse::Header<'a>],
    rest: &'a mut dyn Read,
}

pub struct Reply {
    pub status: u16,
    pub media_type: &'static str,
    pub body: Cow<'static, [u8]>,
}

impl Request<'_> {
    pub fn header(&self, name: &str) -> Option<&str> {
        let header = self.headers.iter().find(|own| own.name.eq_ignore_ascii_case(name))?;
        Some(str::from_utf8(header.value).unwrap_or_default())
    }

    /// `None` if it is longer than `limit`, or is not as long as it says.
    pub fn body(&mut self, limit: usize) -> Option<Vec<u8>> {
        let length: usize =
            self.header("content-length")?.trim().parse().ok().filter(|&own| own <= limit)?;
        let mut body = Vec::new();
        (self.rest.take(length as u64).read_to_end(&mut body).ok()? == length).then_some(body)
    }
}

/// Never returns. Each reply carries the lines of `headers`.
pub fn serve(
    listener: &TcpListener,
    headers: &str,
    answer: &(impl Fn(&mut Request) -> Reply + Sync),
) {
    let work = || {
        for stream in listener.incoming().flatten() {
            // A browser that has gone is owed nothing.
            drop(exchange(&stream, headers, answer));
        }
    };
    thread::scope(|scope| {
        (1..MOST_CONNECTIONS).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
}

fn exchange(
    mut stream: &TcpStream,
    headers: &str,
    answer: &impl Fn(&mut Request) -> Reply,
) -> io::Result<()> {
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.set_write_timeout(Some(TIMEOUT))?;
    stream.set_nodelay(true)?;
    let (mut rest, mut head) = (BufReader::new(stream), Vec::new());
    let mut limited = rest.by_ref().take(MAX_HEAD_BYTES);
    while limited.read_until(b'\n', &mut head)? > 2 {}
    let mut fields = [httparse::EMPTY_HEADER; 100];
    let mut parsed = httparse::Request::new(&mut fields);
    let (Ok(httparse::Status::Complete(_)), Some(method), Some(path)) =
        (parsed.parse(&head), parsed.method, parsed.path)
    else {
        return stream.write_all(b"HTTP/1.1 400 \r\nContent-Length: 0\r\n\r\n");
    };
    let Reply { status, media_type, body } =
        answer(&mut Request { method, path, headers: parsed.headers, rest: &mut rest });
    let head = format!(
        "HTTP/1.1 {status} \r\nContent-Type: {media_type}\r\nContent-Length: {}\r\nConnection: close\r\n{headers}\r\n",
        body.len()
    );
    stream.write_all(head.as_bytes())?;
    stream.write_all(&body)?;
    // Closing on unread bytes would reset the connection, and lose the reply.
    stream.shutdown(Shutdown::Write)?;
    stream.set_read_timeout(Some(LINGER))?;
    io::copy(&mut rest.take(1 << 30), &mut io::sink()).map(drop)
}
