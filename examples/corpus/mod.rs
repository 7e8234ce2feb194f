//! Reads the corpus from its folder.

use std::fs;
use std::path::{Path, PathBuf};

use swparse::training::{Corpus, Genre, SourceError};

/// Each line is the start of the names of one work's files.
const HELD_OUT_WORKS: &str = include_str!("../../training/held-out.txt");
/// One in so many songs is held out, by the number in its name.
const HELD_OUT_SONGS: u64 = 40;
const HELD_OUT_POP: u64 = 10;

/// The music to train on, and the music that is held out.
pub fn load(folder: &Path) -> Result<[Corpus; 2], SourceError> {
    let mut corpora = [Corpus::default(), Corpus::default()];
    let pieces = files(&folder.join("train/scores"), ".musicxml.gz")?;
    for (name, path) in files(&folder.join("train/piano"), ".mid")? {
        // The shortest match, so that a piece is one piece with or without its repeats.
        let pieces = pieces.iter().map(|piece| piece.0.as_str());
        let piece = pieces.filter(|piece| name.starts_with(&format!("{piece}_"))).min();
        let piece = piece.ok_or_else(|| format!("{name}: no such score"))?;
        let corpus = &mut corpora[split(&name)];
        let table = read(&path.with_extension("notes.tsv.gz"))?;
        corpus
            .add_concert(piece, &read(&path)?, &table)
            .map_err(|error| format!("{name}: {error}"))?;
    }
    for (name, path) in files(&folder.join("train/recital"), ".mid")? {
        let (piece, table) = (name.split("__").next(), read(&path.with_extension("notes.tsv.gz"))?);
        let added =
            corpora[split(&name)].add_concert(piece.unwrap_or(&name), &read(&path)?, &table);
        added.map_err(|error| format!("{name}: {error}"))?;
    }
    for (name, path) in files(&folder.join("train/salon"), ".mid")? {
        let table = read(&path.with_extension("notes.tsv.gz"))?;
        let added = corpora[split(&name)].add_salon(&read(&path)?, &table);
        added.map_err(|error| format!("{name}: {error}"))?;
    }
    for (kind, genre) in
        [("keyboard", Genre::Keyboard), ("hymns", Genre::Hymn), ("tunes", Genre::Tune)]
    {
        let folder = folder.join(kind);
        let index = String::from_utf8(read(&folder.join("index.tsv"))?)?;
        Corpus::add_scores(&mut corpora, genre, &index, |name| {
            Ok((split(name), read(&folder.join(format!("{name}.notes.tsv.gz")))?))
        })?;
    }
    for (name, path) in files(&folder.join("lieder"), ".mxl")? {
        let corpus = &mut corpora[usize::from(number(&name)?.is_multiple_of(HELD_OUT_SONGS))];
        corpus.add_song(&read(&path)?).map_err(|error| format!("{name}: {error}"))?;
    }
    for (name, path) in files(&folder.join("pop-scores"), ".notes.tsv.gz")? {
        let corpus = &mut corpora[usize::from(number(&name)?.is_multiple_of(HELD_OUT_POP))];
        corpus.add_pop(&read(&path)?).map_err(|error| format!("{name}: {error}"))?;
    }
    for (name, path) in files(&folder.join("solos"), ".notes.tsv.gz")? {
        let beats = read(&path.with_file_name(format!("{name}.beats.tsv.gz")))?;
        // By the tune, which several players share.
        let tune = format!("solo_{}", name.split_once('_').map_or("", |parts| parts.1));
        let added = corpora[split(&tune)].add_solo(&read(&path)?, &beats);
        added.map_err(|error| format!("{name}: {error}"))?;
    }
    Ok(corpora)
}

/// 1 for a file of a work that is held out, else 0.
pub fn split(name: &str) -> usize {
    usize::from(HELD_OUT_WORKS.lines().any(|work| name.starts_with(work)))
}

/// The files whose names have an ending, in order, each with its name less that ending.
pub fn files(folder: &Path, ending: &str) -> Result<Vec<(String, PathBuf)>, SourceError> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))? {
        let entry = entry?;
        if let Some(name) = entry.file_name().to_string_lossy().strip_suffix(ending) {
            files.push((name.to_owned(), entry.path()));
        }
    }
    files.sort();
    Ok(files)
}

pub fn read(path: &Path) -> Result<Vec<u8>, SourceError> {
    Ok(fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?)
}

fn number(name: &str) -> Result<u64, SourceError> {
    let digits = name.trim_start_matches(char::is_alphabetic);
    Ok(digits.parse().map_err(|_| format!("{name}: no number in the name"))?)
}
