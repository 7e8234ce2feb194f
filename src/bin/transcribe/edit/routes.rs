//! What the page may ask for.

use std::borrow::Cow;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{env, fs};

use oxhttp::model::StatusCode;
use serde::Deserialize;
use serde_json::{Value, json};
use swparse::{Format, Options, Seconds};

use super::actions::Action;
use super::revision::Revision;
use super::session::{self, Session};
use super::view;
use crate::failure::{Failure, Outcome};

const SCRIPT: &str = "text/javascript; charset=utf-8";
macro_rules! web {
    ($name:literal, $media_type:expr) => {
        ($name, $media_type, include_bytes!(concat!("../../../../web/page/", $name)))
    };
}
const FILES: [(&str, &str, &[u8]); 13] = [
    web!("index.html", "text/html; charset=utf-8"),
    web!("style.css", "text/css; charset=utf-8"),
    web!("main.js", SCRIPT),
    web!("api.js", SCRIPT),
    web!("dom.js", SCRIPT),
    web!("engraver.js", SCRIPT),
    web!("panel.js", SCRIPT),
    web!("player.js", SCRIPT),
    web!("recorder.js", SCRIPT),
    web!("roll.js", SCRIPT),
    web!("score.js", SCRIPT),
    web!("sheets.js", SCRIPT),
    web!("worker.js", SCRIPT),
];
const ENGRAVER: &str = "verovio-toolkit-wasm.js";
/// Where `npm ci` puts the engraver, in the clone that this program was built from.
const WEB_FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/web");

pub struct Reply {
    pub status: StatusCode,
    pub media_type: &'static str,
    pub body: Cow<'static, [u8]>,
}

impl Reply {
    pub fn refusal(status: StatusCode, cause: impl Display) -> Reply {
        Reply { status, ..Reply::json(&json!({ "error": cause.to_string() })) }
    }

    fn file(media_type: &'static str, body: impl Into<Cow<'static, [u8]>>) -> Reply {
        Reply { status: StatusCode::OK, media_type, body: body.into() }
    }

    fn json(value: &Value) -> Reply {
        Reply::file("application/json", value.to_string().into_bytes())
    }

    fn of(outcome: Outcome<Value>) -> Reply {
        outcome.map_or_else(
            |failure| Reply::refusal(StatusCode::UNPROCESSABLE_ENTITY, failure),
            |own| Reply::json(&own),
        )
    }
}

#[derive(Deserialize)]
struct Bar {
    at: Seconds,
}

#[derive(Deserialize)]
struct Save {
    format: String,
    #[serde(default)]
    force: bool,
}

pub struct Editor {
    options: Options,
    session: Mutex<Option<Session>>,
}

fn engraver() -> Option<PathBuf> {
    if let Some(named) = env::var_os("TRANSCRIBE_ENGRAVER") {
        return Some(PathBuf::from(named)).filter(|path| path.is_file());
    }
    let beside = env::current_exe().ok().map(|program| program.with_file_name(ENGRAVER));
    let installed = Path::new(WEB_FOLDER).join("node_modules/verovio/dist").join(ENGRAVER);
    beside.into_iter().chain([installed]).find(|path| path.is_file())
}

fn parsed<'a, T: Deserialize<'a>>(body: &'a [u8]) -> Outcome<T> {
    serde_json::from_slice(body).map_err(|error| Failure::Run(format!("not understood: {error}")))
}

impl Editor {
    pub fn new(options: Options, session: Option<Session>) -> Editor {
        Editor { options, session: Mutex::new(session) }
    }

    fn lock(&self) -> MutexGuard<'_, Option<Session>> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn with<T>(&self, work: impl FnOnce(&mut Session) -> Outcome<T>) -> Outcome<T> {
        work(self.lock().as_mut().ok_or_else(|| Failure::Run("no take is open".to_owned()))?)
    }

    /// For work that takes a while, and should hold up no correction.
    fn revision(&self) -> Outcome<Arc<Revision>> {
        self.with(|session| Ok(session.revision()))
    }

    fn state(&self) -> Value {
        let install = format!("npm ci --omit=dev --prefix \"{WEB_FOLDER}\"");
        json!({
            "take": self.lock().as_ref().map(view::take),
            "install": engraver().is_none().then_some(install),
        })
    }

    pub fn get(&self, route: &str) -> Reply {
        let route = if route.is_empty() { "index.html" } else { route };
        let missing = || Reply::refusal(StatusCode::NOT_FOUND, "there is no such page");
        match (route, FILES.iter().find(|file| file.0 == route)) {
            (_, Some(&(_, media_type, bytes))) => Reply::file(media_type, bytes),
            ("verovio.js", _) => engraver()
                .and_then(|path| fs::read(path).ok())
                .map_or_else(missing, |own| Reply::file(SCRIPT, own)),
            ("state", _) => Reply::json(&self.state()),
            ("readings", _) => Reply::of(self.revision().map(|revision| view::readings(&revision))),
            _ => missing(),
        }
    }

    pub fn post(&self, route: &str, body: &[u8]) -> Reply {
        Reply::of(match route.split_once('/').unwrap_or((route, "")) {
            ("act", "") => parsed::<Action>(body)
                .and_then(|action| self.with(|own| own.act(&action)))
                .map(|()| self.state()),
            ("rhythms", "") => {
                parsed(body).and_then(|Bar { at }| view::rhythms(self.revision()?.as_ref(), at))
            }
            ("save", "") => parsed(body).and_then(|save| self.save(&save)),
            ("take", name) => self.open(name, body),
            _ => return Reply::refusal(StatusCode::NOT_FOUND, "there is no such action"),
        })
    }

    fn save(&self, save: &Save) -> Outcome<Value> {
        let format = Format::from_extension(&save.format)
            .ok_or_else(|| Failure::Run("no such format".to_owned()))?;
        self.with(|session| match session.obstacle(format) {
            Some(obstacle) if !save.force => Ok(json!({ "obstacle": obstacle })),
            _ => Ok(json!({ "saved": session.save(format)?.display().to_string() })),
        })
    }

    /// `name` is as in an address, with percent signs.
    fn open(&self, name: &str, midi: &[u8]) -> Outcome<Value> {
        let path =
            session::keep(&percent_encoding::percent_decode_str(name).decode_utf8_lossy(), midi)?;
        let session = Session::open(&path, &self.options)?;
        *self.lock() = Some(session);
        Ok(self.state())
    }
}
