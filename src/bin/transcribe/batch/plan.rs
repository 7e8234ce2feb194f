//! Which files a batch reads, and the name that each is written under.
//!
//! Folders are listed one at a time, as the work reaches them, so that memory does not grow with
//! the collection. A name depends only on a file's neighbours, never on the shard or on what is done.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::{fs, io, vec};

use crate::files::{self, is_recording, real_path};

#[derive(Clone, Debug)]
pub struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
    /// The input's path within the collection, which decides its shard.
    pub relative: PathBuf,
    /// Why it cannot be read, where the walk has already found that out.
    pub obstacle: Option<String>,
}

/// The jobs of a batch, in a fixed order.
#[derive(Clone)]
pub struct Plan {
    extension: &'static str,
    /// A folder not to enter, by its real path.
    excluded: Option<PathBuf>,
    /// What is left of each open folder, outermost first, with the folder's real path.
    open: Vec<(PathBuf, vec::IntoIter<Entry>)>,
}

#[derive(Clone)]
struct Entry {
    job: Job,
    is_folder: bool,
}

impl Plan {
    pub fn of_one(input: &Path, output: &Path) -> Plan {
        let relative = name_of(input).into();
        let job = Job { input: input.into(), output: output.into(), relative, obstacle: None };
        Plan::starting_with(vec![Entry { job, is_folder: false }], "")
    }

    /// One folder's contents go straight into `outputs`; several inputs go there under their own
    /// names. Without `outputs`, each score goes beside its recording.
    pub fn new(inputs: &[PathBuf], outputs: Option<&Path>, extension: &'static str) -> Plan {
        let roots = distinct(inputs);
        let root = |input: &Path, output: &Path, relative: &OsStr| {
            let job = Job {
                input: input.into(),
                output: output.into(),
                relative: relative.into(),
                obstacle: None,
            };
            Entry { job, is_folder: input.is_dir() }
        };
        if let [folder] = roots[..]
            && folder.is_dir()
        {
            let entry = root(folder, outputs.unwrap_or(folder), OsStr::new(""));
            return Plan::starting_with(vec![entry], extension);
        }
        let mut by_destination: BTreeMap<PathBuf, Vec<Entry>> = BTreeMap::new();
        for input in roots {
            let destination = outputs.unwrap_or(input.parent().unwrap_or(input));
            let group = real_path(outputs.unwrap_or(files::folder_of(input)));
            by_destination.entry(group).or_default().push(root(
                input,
                destination,
                &name_of(input),
            ));
        }
        let mut entries = Vec::new();
        for mut neighbours in by_destination.into_values() {
            name_outputs(&mut neighbours, extension);
            entries.append(&mut neighbours);
        }
        if outputs.is_none() {
            for folder in entries.iter_mut().filter(|entry| entry.is_folder) {
                folder.job.output = folder.job.input.clone();
            }
        }
        Plan::starting_with(entries, extension)
    }

    fn starting_with(entries: Vec<Entry>, extension: &'static str) -> Plan {
        Plan { extension, excluded: None, open: vec![(PathBuf::new(), entries.into_iter())] }
    }

    /// Keeps the walk out of a folder that lies within an input.
    pub fn exclude(&mut self, folder: &Path) {
        self.excluded = Some(real_path(folder));
    }

    fn enter(&mut self, folder: &Job) -> io::Result<()> {
        let real = fs::canonicalize(&folder.input)?;
        let loops = self.open.iter().any(|(outer, _)| *outer == real);
        if loops || (self.open.len() > 1 && self.excluded.as_ref() == Some(&real)) {
            return Ok(());
        }
        let mut entries = Vec::new();
        for found in fs::read_dir(&folder.input)? {
            let found = found?;
            let (input, mut kind) = (found.path(), found.file_type()?);
            if kind.is_symlink() {
                kind = fs::metadata(&input).map_or(kind, |target| target.file_type());
            }
            if kind.is_dir() || is_recording(&input) {
                // Reading a named pipe would hold up a worker for ever.
                let special = !(kind.is_dir() || kind.is_file() || kind.is_symlink());
                let obstacle = special.then(|| "it is not a regular file".to_owned());
                let relative = folder.relative.join(found.file_name());
                let job = Job { input, output: folder.output.clone(), relative, obstacle };
                entries.push(Entry { job, is_folder: kind.is_dir() });
            }
        }
        name_outputs(&mut entries, self.extension);
        self.open.push((real, entries.into_iter()));
        Ok(())
    }
}

impl Iterator for Plan {
    type Item = Job;

    fn next(&mut self) -> Option<Job> {
        loop {
            match self.open.last_mut()?.1.next() {
                None => drop(self.open.pop()),
                Some(Entry { job, is_folder: false }) => return Some(job),
                Some(Entry { job, is_folder: true }) => {
                    if let Err(error) = self.enter(&job) {
                        let obstacle = format!("cannot list it: {}", files::reason(&error));
                        return Some(Job { obstacle: Some(obstacle), ..job });
                    }
                }
            }
        }
    }
}

/// The last part of a path, also of `.` and `..`.
fn name_of(path: &Path) -> OsString {
    match path.file_name() {
        Some(name) => name.to_owned(),
        None => real_path(path).file_name().unwrap_or(OsStr::new("root")).to_owned(),
    }
}

/// The inputs, less those given twice and those that the walk of another will find.
fn distinct(inputs: &[PathBuf]) -> Vec<&Path> {
    // A link to a file is an input in its own right, with its own name.
    let place = |input: &PathBuf| match input.is_dir() {
        true => real_path(input),
        false => real_path(files::folder_of(input)).join(name_of(input)),
    };
    let folders: HashSet<PathBuf> =
        inputs.iter().filter(|input| input.is_dir()).map(place).collect();
    let mut seen = HashSet::new();
    let is_new = |input: &&PathBuf| {
        let place = place(input);
        let walked = (input.is_dir() || (is_recording(input) && input.exists()))
            && place.ancestors().skip(1).any(|outer| folders.contains(outer));
        !walked && seen.insert(place)
    };
    inputs.iter().filter(is_new).map(PathBuf::as_path).collect()
}

/// Sorts entries bound for one folder, and extends each one's `output` by a name of its own.
///
/// Names that differ only in letter case count as one, as they do on macOS and Windows. Where two
/// entries want a name, neither gets it: else `--resume` could take one's score for the other's.
fn name_outputs(entries: &mut [Entry], extension: &str) {
    entries.sort_by(|a, b| a.job.input.cmp(&b.job.input));
    let folded = |name: &OsStr| name.to_string_lossy().to_lowercase();
    let mut taken = HashSet::new();
    let mut unnamed: Vec<&mut Entry> = entries.iter_mut().collect();
    for style in [Style::Stem, Style::WholeName, Style::WithFolder] {
        let mut wanted: HashMap<String, usize> = HashMap::new();
        for entry in &unnamed {
            *wanted.entry(folded(&entry.name(style, extension))).or_default() += 1;
        }
        unnamed.retain_mut(|entry| {
            let name = entry.name(style, extension);
            let free = wanted[&folded(&name)] == 1 && taken.insert(folded(&name));
            if free {
                entry.job.output.push(name);
            }
            !free
        });
    }
    for entry in unnamed {
        let mut names = (1..).map(|number| entry.name(Style::Numbered(number), extension));
        let name = names.find(|name| taken.insert(folded(name))).expect("numbers do not run out");
        entry.job.output.push(name);
    }
}

/// Ways to name the score of `monday/take.mid`, plainest first.
#[derive(Clone, Copy)]
enum Style {
    /// `take.musicxml`
    Stem,
    /// `take.mid.musicxml`
    WholeName,
    /// `monday-take.musicxml`
    WithFolder,
    /// `take-1.musicxml`
    Numbered(usize),
}

impl Entry {
    fn name(&self, style: Style, extension: &str) -> OsString {
        let whole = name_of(&self.job.input);
        let stem = Path::new(&whole).file_stem().filter(|_| !self.is_folder).unwrap_or(&whole);
        let mut name = match style {
            Style::Stem => stem.to_owned(),
            Style::WholeName => whole.clone(),
            Style::WithFolder => {
                [&name_of(files::folder_of(&self.job.input)), stem].join(OsStr::new("-"))
            }
            Style::Numbered(number) => [stem, number.to_string().as_ref()].join(OsStr::new("-")),
        };
        if !self.is_folder {
            name.push(".");
            name.push(extension);
        }
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(inputs: &[&str]) -> Vec<String> {
        let inputs: Vec<PathBuf> = inputs.iter().map(PathBuf::from).collect();
        let plan = Plan::new(&inputs, Some(Path::new("")), "xml");
        plan.map(|job| job.output.display().to_string()).collect()
    }

    #[test]
    fn a_name_says_no_more_than_it_must() {
        assert_eq!(names(&["x/a.mid", "y/b.v2.MID"]), ["a.xml", "b.v2.xml"]);
        assert_eq!(names(&["a.kar", "a.mid", "b.mid"]), ["a.kar.xml", "a.mid.xml", "b.xml"]);
        assert_eq!(names(&["y/a.mid", "x/a.mid"]), ["x-a.xml", "y-a.xml"]);
        assert_eq!(names(&["x/A.mid", "x/a.mid"]), ["A-1.xml", "a-2.xml"]);
        assert_eq!(names(&["a.mid", "./a.mid"]), ["a.xml"]);
    }

    #[test]
    fn no_two_inputs_share_an_output_whatever_their_order() {
        let mut random = fastrand::Rng::with_seed(6);
        let stems = ["a", "A", "a.mid", "a-1", "a-2", "x-a", "a.kar"];
        for _ in 0..200 {
            let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
            let inputs: HashSet<String> = (0..12)
                .map(|_| {
                    format!(
                        "{}/{}.{}",
                        pick(&["x", "y", "y/x"]),
                        pick(&stems),
                        pick(&["mid", "MID", "kar"])
                    )
                })
                .collect();
            let mut inputs: Vec<&str> = inputs.iter().map(String::as_str).collect();
            let outputs = names(&inputs);
            let different: HashSet<String> =
                outputs.iter().map(|name| name.to_lowercase()).collect();
            assert_eq!(different.len(), inputs.len(), "{inputs:?} gave {outputs:?}");
            inputs.reverse();
            assert_eq!(names(&inputs), outputs);
        }
    }
}
