//! From the keywords of a call to the library's options.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use swparse::{Correction, Grammar, Grid, Model, Options, Time};

use crate::errors::HintError;

/// As `swparse/hints.py` prepares them. A file comes as its name and its bytes.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Hints {
    meter: Option<String>,
    meter_changes: Vec<(f64, String)>,
    tempo: Option<(f64, f64)>,
    pickup: Option<(i64, i64)>,
    downbeat: Vec<f64>,
    taps: Vec<f64>,
    taps_file: Option<(String, PyBackedBytes)>,
    tap_with: Option<String>,
    style: Option<String>,
    key: Option<String>,
    shortest: Option<u8>,
    tuplets: bool,
    swing: Option<bool>,
    scale: Option<String>,
    grid: String,
    start: Option<f64>,
    end: Option<f64>,
    tracks: Vec<usize>,
    join: bool,
    clean: bool,
    drums: bool,
    concert_pitch: bool,
    plain: bool,
    chords: bool,
    lead_sheet: bool,
    simple: bool,
    repeats: bool,
    transpose: Option<String>,
    encoding: Option<String>,
    file_name: Option<String>,
    model: Option<PathBuf>,
    staves: Option<u8>,
    max_voices: Option<u8>,
    title: Option<String>,
    composer: Option<String>,
    /// A built-in grammar has no bytes.
    grammar: Vec<(String, Option<PyBackedBytes>)>,
    corrections: Option<(String, PyBackedBytes)>,
    network: bool,
    thorough: bool,
    exact: bool,
    threads: usize,
}

fn refusal(what: &str, cause: impl Display) -> PyErr {
    HintError::new_err(format!("{what}: {cause}"))
}

fn parsed<T: std::str::FromStr<Err: Display>>(keyword: &str, text: &str) -> PyResult<T> {
    text.parse().map_err(|cause| refusal(keyword, cause))
}

fn model(name: &Path) -> PyResult<Model> {
    let read = |file: &str| {
        let mut bytes = Vec::new();
        File::open(name.join(file))?
            .take(Model::MAX_FILE_BYTES as u64)
            .read_to_end(&mut bytes)
            .map(|_| bytes)
    };
    let model = name.to_str().and_then(Model::named).map_or_else(|| Model::read(read), Ok);
    model.map_err(|cause| refusal(&name.to_string_lossy(), cause))
}

fn grammar(model: &Model, (name, bytes): &(String, Option<PyBackedBytes>)) -> PyResult<Grammar> {
    match bytes {
        Some(bytes) => Grammar::parse(bytes).map_err(|cause| refusal(name, cause)),
        None => model
            .grammar_named(name)
            .ok_or_else(|| refusal(name, "no such file, and no such built-in grammar")),
    }
}

impl Hints {
    pub fn options(self) -> PyResult<Options> {
        let mut options = Options::default();
        options.meter = self.meter.map(|text| parsed("meter", &text)).transpose()?;
        for (moment, text) in &self.meter_changes {
            options.meter_changes.push((*moment, parsed("meter_changes", text)?));
        }
        options.tempo = self.tempo.map(|(slowest, fastest)| slowest..=fastest);
        if let Some((numerator, denominator)) = self.pickup {
            let length = Time::from_quarters(numerator, denominator);
            options.pickup =
                Some(length.ok_or_else(|| refusal("pickup", "no note has that length"))?);
        }
        options.downbeats = self.downbeat;
        options.taps = match self.taps_file {
            Some((name, bytes)) => {
                Correction::read_taps(&bytes).map_err(|cause| refusal(&name, cause))?
            }
            None => self.taps,
        };
        options.tapper = self.tap_with.map(|text| parsed("tap_with", &text)).transpose()?;
        options.style = self.style.map(|text| parsed("style", &text)).transpose()?;
        options.key = self.key.map(|text| parsed("key", &text)).transpose()?;
        options.shortest = self.shortest;
        options.tuplets = self.tuplets;
        options.swing = self.swing == Some(true);
        options.find_swing = self.swing != Some(false);
        options.scale =
            self.scale.map(|text| parsed("scale", &text)).transpose()?.unwrap_or_default();
        options.grid = match self.grid.as_str() {
            "auto" => Grid::Auto,
            "file" => Grid::File,
            "free" => Grid::Free,
            _ => return Err(refusal("grid", "expected auto, file or free")),
        };
        (options.from, options.to) = (self.start, self.end);
        options.tracks = self.tracks;
        options.join = self.join;
        options.clean = self.clean;
        options.drums = self.drums;
        options.concert_pitch = self.concert_pitch;
        options.expression = !self.plain;
        (options.chords, options.lead_sheet) = (self.chords, self.lead_sheet);
        (options.simple, options.repeats) = (self.simple, self.repeats);
        options.transpose = self.transpose.map(|text| parsed("transpose", &text)).transpose()?;
        (options.encoding, options.file_name) = (self.encoding, self.file_name);
        options.model = self.model.as_deref().map(model).transpose()?.unwrap_or_default();
        options.staves = self.staves;
        options.max_voices = self.max_voices.unwrap_or(options.max_voices);
        options.title = self.title;
        options.composer = self.composer;
        options.grammars =
            self.grammar.iter().map(|own| grammar(&options.model, own)).collect::<PyResult<_>>()?;
        if let Some((name, bytes)) = self.corrections {
            options.corrections =
                Correction::read_all(&bytes).map_err(|cause| refusal(&name, cause))?;
        }
        options.network = self.network;
        (options.thorough, options.exact) = (self.thorough, self.exact);
        options.threads = self.threads;
        Ok(options)
    }
}
