//! The flags that steer a transcription, and their values' syntax.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use swparse::{
    Correction, Grid, Key, Meter, Options, Scale, Seconds, Style, Tapper, Time, Transcriber,
    Transpose,
};

use crate::failure::{Failure, InFile, Outcome};
use crate::{files, grammars, model};

#[derive(Debug, Args)]
pub struct HintArgs {
    /// The time signature: 3/4, 7/8. Repeat it with a moment for each change: 3/4@1:02
    #[arg(short, long, value_name = "N/D", value_parser = meter, help_heading = "Hints")]
    meter: Vec<(Option<Seconds>, Meter)>,

    /// Beats a minute, or a range: 96, 80-110. A beat in 6/8 is a dotted quarter
    #[arg(short, long, value_name = "BPM", value_parser = tempo, help_heading = "Hints")]
    tempo: Option<RangeInclusive<f64>>,

    /// The pickup, in quarter notes (1, 1.5; 0 for none) or as a note value (1/8, 3/16)
    #[arg(long, value_name = "LENGTH", value_parser = pickup, help_heading = "Hints")]
    pickup: Option<Time>,

    /// A moment at which a bar starts: 12.4, 1:02.5. May be repeated
    #[arg(long, value_name = "SECONDS", value_parser = moment, value_delimiter = ',', help_heading = "Hints")]
    downbeat: Vec<Seconds>,

    /// A file with the seconds of one tap a bar or a beat on each line, as Audacity exports labels
    #[arg(long, value_name = "FILE", help_heading = "Hints")]
    pub taps: Option<PathBuf>,

    /// The pedal (soft, sostenuto, sustain) or key (A0) that tapped each bar or beat in the recording
    #[arg(long, value_name = "PEDAL|KEY", help_heading = "Hints")]
    tap_with: Option<Tapper>,

    /// The style of the rhythms [default: as it sounds]
    #[arg(long, value_name = "classical|pop|swing", help_heading = "Hints")]
    style: Option<Style>,

    /// The key, held through the piece: A, F#m, Bb
    #[arg(short, long, help_heading = "Hints")]
    key: Option<Key>,

    /// The shortest note value: 8 or 1/8 for eighths, 16 or 1/16 for sixteenths
    #[arg(long, value_name = "VALUE", value_parser = note_value, help_heading = "Hints")]
    shortest: Option<u8>,

    /// Write no triplets or other tuplets
    #[arg(long, help_heading = "Hints")]
    no_tuplets: bool,

    /// Write long-short pairs as straight eighths under a swing mark
    #[arg(long, help_heading = "Hints")]
    swing: bool,

    /// Never write a swing mark
    #[arg(long, conflicts_with = "swing", help_heading = "Hints")]
    no_swing: bool,

    /// Write all values twice or half as long, with the same bar lines: 3/4 becomes 3/2 or 3/8
    #[arg(long, value_name = "2|1/2", help_heading = "Hints")]
    scale: Option<Scale>,

    /// Whether to follow the tempo and bars that the file declares
    #[arg(long, value_enum, default_value = "auto", help_heading = "Hints")]
    grid: GridArg,

    /// Leave out the notes before this moment
    #[arg(long, value_name = "SECONDS", value_parser = moment, help_heading = "Selection")]
    from: Option<Seconds>,

    /// Leave out the notes from this moment on
    #[arg(long, value_name = "SECONDS", value_parser = moment, help_heading = "Selection")]
    to: Option<Seconds>,

    /// Take only these tracks, as `transcribe info` numbers them: 2,3 or 2-5
    #[arg(long, value_name = "LIST", value_parser = tracks, value_delimiter = ',', help_heading = "Selection")]
    tracks: Vec<RangeInclusive<u16>>,

    /// Write the selected tracks as one instrument
    #[arg(long, help_heading = "Selection")]
    join: bool,

    /// Leave out likely slips, and an audio transcriber's overtones, scoops and split notes
    #[arg(long, help_heading = "Selection")]
    clean: bool,

    /// Leave out the drums
    #[arg(long, help_heading = "Selection")]
    no_drums: bool,

    /// Write transposing instruments as they sound
    #[arg(long, help_heading = "Notation")]
    concert_pitch: bool,

    /// Leave out all marks of expression: dynamics, slurs, staccatos, pedal, fermatas, ritardandos
    #[arg(long, help_heading = "Notation")]
    plain: bool,

    /// Write chord symbols
    #[arg(long, help_heading = "Notation")]
    chords: bool,

    /// Write only the tune, on one staff, with chord symbols and any words
    #[arg(long, help_heading = "Notation")]
    lead_sheet: bool,

    /// Write a passage that is played twice once, with repeat signs and endings
    #[arg(long, help_heading = "Notation")]
    repeats: bool,

    /// Write one voice a staff, with no small rests and no grace notes
    #[arg(long, help_heading = "Notation")]
    simple: bool,

    /// Move the score to a key (Bb, F#m), by semitones (+2, -5) or by an interval (+M2, -m3)
    #[arg(
        long,
        value_name = "KEY|INTERVAL",
        allow_hyphen_values = true,
        help_heading = "Notation"
    )]
    transpose: Option<Transpose>,

    /// The encoding of the file's words and names: windows-1251, gbk [default: guessed]
    #[arg(long, value_name = "NAME", help_heading = "Notation")]
    encoding: Option<String>,

    /// Write a keyboard part on one staff or on two
    #[arg(long, value_name = "1|2", help_heading = "Notation")]
    staves: Option<u8>,

    /// The most voices on a staff, from 1 to 4
    #[arg(long, value_name = "N", default_value_t = Options::default().max_voices, help_heading = "Notation")]
    max_voices: u8,

    /// The title [default: the one in the file, or its name]
    #[arg(long, value_name = "TEXT", help_heading = "Notation")]
    title: Option<String>,

    /// The composer's name
    #[arg(long, value_name = "TEXT", help_heading = "Notation")]
    composer: Option<String>,

    /// A .vpa file, or a built-in grammar such as 4-4. Repeat it to offer a choice
    #[arg(short, long, value_name = "GRAMMAR", help_heading = "Search")]
    pub grammar: Vec<PathBuf>,

    /// A built-in model, or the folder of your own. `open` allows commercial use
    #[arg(long, value_name = "NAME|FOLDER", help_heading = "Search")]
    model: Option<PathBuf>,

    /// Use the grammar and the timing alone, without the built-in neural networks
    #[arg(long, help_heading = "Search")]
    no_network: bool,

    /// Try more readings of a long take: better bars, in up to three times the time
    #[arg(long, help_heading = "Search")]
    thorough: bool,

    /// Search without pruning; for a few bars only
    #[arg(long, help_heading = "Search")]
    exact: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum GridArg {
    Auto,
    File,
    Free,
}

impl HintArgs {
    /// Loads the grammars and checks the hints against each other.
    pub fn transcriber(&self, threads: usize) -> Outcome<Transcriber> {
        checked(self.options(threads)?)
    }

    /// Those that the flags name. A model's manifest has the checksums of its other large files.
    pub fn files(&self) -> Vec<PathBuf> {
        let folders = self.model.iter().flat_map(|model| [model.clone(), model.join("grammars")]);
        let inside =
            folders.flat_map(std::fs::read_dir).flatten().flatten().map(|found| found.path());
        let mut files = Vec::from_iter(inside.chain(self.taps.clone()).chain(self.grammar.clone()));
        files.sort();
        files
    }

    pub fn options(&self, threads: usize) -> Outcome<Options> {
        let mut options = Options::default();
        options.model = self.model.as_deref().map(model::load).transpose()?.unwrap_or_default();
        let grammars = self.grammar.iter().map(|name| grammars::load_with(&options.model, name));
        options.grammars = grammars.collect::<Outcome<_>>()?;
        for &(moment, meter) in &self.meter {
            match (moment, options.meter) {
                (Some(moment), _) => options.meter_changes.push((moment, meter)),
                (None, None) => options.meter = Some(meter),
                (None, Some(first)) => {
                    return Err(Failure::Usage(format!(
                        "--meter {first} and --meter {meter}: a change needs its moment, as in {meter}@1:02"
                    )));
                }
            }
        }
        options.scale = self.scale.unwrap_or_default();
        options.tempo = self.tempo.clone();
        options.pickup = self.pickup;
        options.downbeats = self.downbeat.clone();
        if let Some(path) = &self.taps {
            options.taps =
                Correction::read_taps(&files::read(path, Correction::MAX_BYTES)?).in_file(path)?;
        }
        (options.tapper, options.style) = (self.tap_with, self.style);
        options.key = self.key;
        options.shortest = self.shortest;
        options.tuplets = !self.no_tuplets;
        options.swing = self.swing;
        options.find_swing = !self.no_swing;
        options.grid = match self.grid {
            GridArg::Auto => Grid::Auto,
            GridArg::File => Grid::File,
            GridArg::Free => Grid::Free,
        };
        options.from = self.from;
        options.to = self.to;
        options.tracks = self.tracks.iter().cloned().flatten().map(usize::from).collect();
        options.join = self.join;
        options.clean = self.clean;
        options.drums = !self.no_drums;
        options.concert_pitch = self.concert_pitch;
        options.expression = !self.plain;
        (options.chords, options.lead_sheet) = (self.chords, self.lead_sheet);
        (options.repeats, options.simple) = (self.repeats, self.simple);
        (options.transpose, options.encoding) = (self.transpose, self.encoding.clone());
        options.staves = self.staves;
        options.max_voices = self.max_voices;
        options.title = self.title.clone();
        options.composer = self.composer.clone();
        options.network = !self.no_network;
        (options.thorough, options.exact) = (self.thorough, self.exact);
        options.threads = threads;
        Ok(options)
    }
}

pub fn checked(options: Options) -> Outcome<Transcriber> {
    Transcriber::new(options).map_err(|fault| Failure::Usage(fault.to_string()))
}

fn note_value(text: &str) -> Result<u8, &'static str> {
    let figure = text.trim().strip_prefix("1/").unwrap_or(text.trim());
    figure.parse().map_err(|_| "expected a note value, such as 16 or 1/16")
}

/// `A-B`, `A..B`, or one value for both ends.
fn range<T: std::str::FromStr>(text: &str) -> Option<RangeInclusive<T>> {
    let (low, high) =
        text.split_once("..").or_else(|| text.split_once('-')).unwrap_or((text, text));
    Some(low.trim().parse().ok()?..=high.trim().parse().ok()?)
}

fn meter(text: &str) -> Result<(Option<Seconds>, Meter), String> {
    let (meter, at) = text.split_once('@').map_or((text, None), |(meter, at)| (meter, Some(at)));
    Ok((at.map(moment).transpose()?, meter.parse::<Meter>().map_err(|error| error.to_string())?))
}

fn tempo(text: &str) -> Result<RangeInclusive<f64>, &'static str> {
    range(text).ok_or("expected beats a minute, such as 96, or a range, such as 80-110")
}

fn tracks(text: &str) -> Result<RangeInclusive<u16>, &'static str> {
    range(text)
        .filter(|tracks| !tracks.is_empty())
        .ok_or("expected track numbers, such as 2,3 or 2-5")
}

fn moment(text: &str) -> Result<Seconds, &'static str> {
    let mut parts = text
        .split(':')
        .map(|part| part.trim().parse::<f64>().ok().filter(|part| part.is_sign_positive()));
    let seconds = parts.try_fold(0.0, |larger, part| Some(larger * 60.0 + part?));
    seconds.ok_or("expected seconds, such as 12.4, or minutes and seconds, such as 1:02.5")
}

fn pickup(text: &str) -> Result<Time, &'static str> {
    /// The finest decimal pickup, in parts of a quarter note.
    const PARTS: u8 = 32;
    let length = || match text.split_once('/') {
        Some((count, value)) => {
            Time::from_quarters(4 * i64::from(count.parse::<u16>().ok()?), value.parse().ok()?)
        }
        None => {
            let parts = text.parse::<f64>().ok()? * f64::from(PARTS);
            Time::from_quarters((parts.fract() == 0.0).then_some(parts as i64)?, PARTS.into())
        }
    };
    length().ok_or("expected quarter notes, such as 1 or 1.5, or a note value, such as 1/8")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pickup_is_quarter_notes_or_a_note_value() {
        for (text, quarters) in
            [("1", "1"), ("1/4", "1"), ("0", "0"), ("1.5", "3/2"), ("3/8", "3/2"), ("1/12", "1/3")]
        {
            assert_eq!(pickup(text).unwrap().to_string(), quarters, "{text}");
        }
        for text in ["", "0.3", "1/0", "1/-4", "1/17", "nan", "inf", "1e30", "one"] {
            assert!(pickup(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_moment_may_have_minutes_and_hours() {
        assert_eq!(["12.5", "1:02.5", "1:00:00"].map(moment), [Ok(12.5), Ok(62.5), Ok(3600.0)]);
        for text in ["", "1:", "-3", "1:-3", "soon"] {
            assert!(moment(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_range_may_be_one_value() {
        assert_eq!(
            ["96", "80-110", "80..92.5"].map(tempo),
            [Ok(96.0..=96.0), Ok(80.0..=110.0), Ok(80.0..=92.5)]
        );
        assert!(tempo("80-").is_err() && tracks("5-2").is_err());
    }
}
