//! Where a score goes, and in which format.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use swparse::{Format, Transcription};

use crate::failure::{Failure, Outcome};
use crate::{files, stdio};

/// The values of `--format`.
pub fn format_parser() -> impl TypedValueParser<Value = Format> {
    let names = [
        PossibleValue::new("musicxml").alias("xml"),
        PossibleValue::new("mxl"),
        PossibleValue::new("mid").alias("midi"),
        PossibleValue::new("json"),
        PossibleValue::new("word").alias("txt"),
    ];
    PossibleValuesParser::new(names)
        .try_map(|name| Format::from_extension(&name).ok_or("no such format"))
}

pub fn format_named_by(path: &Path) -> Option<Format> {
    Format::from_extension(path.extension()?.to_str()?)
}

/// The format that `--format` names, or else the extension. Without either it is MusicXML.
pub fn format_for(path: &Path, flag: Option<Format>) -> Outcome<Format> {
    let format = match flag.or_else(|| format_named_by(path)) {
        Some(format) => format,
        None if path.extension().is_none() || files::is_stream(path) => Format::MusicXml,
        None => {
            return Err(Failure::Usage(format!(
                "{}: no format has that extension; use .musicxml, .xml, .mxl, .mid, .json or .word, or give --format",
                path.display()
            )));
        }
    };
    if stdio::is_standard(path)
        && matches!(format, Format::Mxl | Format::Midi)
        && io::stdout().is_terminal()
    {
        let message =
            format!("--format {} is not text; give -o, or redirect the output", format.extension());
        return Err(Failure::Usage(message));
    }
    Ok(format)
}

/// `k.musicxml` for the first reading, `k-2.musicxml` for the second.
pub fn numbered(path: &Path, rank: usize) -> PathBuf {
    if rank == 1 { path.to_owned() } else { suffixed(path, &format!("-{rank}")) }
}

/// `k-piece-1.musicxml` and so on, or `k.musicxml` for the only piece.
pub fn of_pieces(path: &Path, pieces: usize) -> Vec<PathBuf> {
    let named = |piece| {
        if pieces == 1 { path.to_owned() } else { suffixed(path, &format!("-piece-{piece}")) }
    };
    (1..=pieces).map(named).collect()
}

fn suffixed(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(suffix);
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}

/// What the user is told once a score is written.
pub fn closing_line(path: &Path, score: &Transcription) -> String {
    if stdio::is_standard(path) {
        score.to_string()
    } else {
        format!("{}: {score}", path.display())
    }
}
