//! The main job: recordings in, scores out.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf, is_separator};
use std::time::Instant;

use clap::Args;
use swparse::{Format, Progress, Transcriber, Transcription};

use crate::batch::{self, BatchArgs};
use crate::failure::{Failure, InFile, Outcome};
use crate::hints::HintArgs;
use crate::{files, output, terminal};

#[derive(Debug, Args)]
pub struct RunArgs {
    /// MIDI files, or folders of them; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,

    /// The score, or a folder for a batch; - is standard output [default: beside the input]
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,

    /// The output's format [default: by its extension, or musicxml]
    #[arg(short, long, ignore_case = true, value_parser = output::format_parser())]
    pub format: Option<Format>,

    /// Write up to N different readings: NAME, NAME-2, NAME-3...
    #[arg(long, value_name = "N", default_value_t = 1, hide_default_value = true, value_parser = clap::value_parser!(u8).range(1..=16))]
    pub alternatives: u8,

    /// Write an HTML page with the piano roll, the bar lines found and the tempo curve
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,

    #[command(flatten)]
    pub hints: HintArgs,

    #[command(flatten)]
    pub batch: BatchArgs,
}

impl RunArgs {
    pub fn run(&self) -> Outcome {
        if self.has_many_inputs() || self.batch.asked_for() {
            batch::run(self)
        } else {
            self.run_one()
        }
    }

    pub fn has_many_inputs(&self) -> bool {
        self.inputs.len() > 1 || self.inputs[0].is_dir()
    }

    /// `-o`, if it names a folder and not a file.
    pub fn output_folder(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| {
            let names_file = output::format_named_by(path).is_some() || files::is_stream(path);
            path.is_dir()
                || path.to_string_lossy().ends_with(is_separator)
                || self.has_many_inputs()
                || (self.batch.asked_for() && !names_file)
        })
    }

    fn run_one(&self) -> Outcome {
        let input = &self.inputs[0];
        let first = self.first_output(input)?;
        let format = output::format_for(&first, self.format)?;
        let paths: Vec<PathBuf> =
            (1..=self.alternatives.into()).map(|rank| output::numbered(&first, rank)).collect();
        self.check_outputs(&paths)?;

        let transcriber = self.hints.transcriber(self.batch.cores())?;
        let scores = readings(&transcriber, input, paths.len())?;
        if let Some(folder) = self.output_folder() {
            files::make_folder(folder)?;
        }
        // The report first: should it fail, no score is left to suggest that all went well.
        if let Some(report) = &self.report {
            files::write(report, scores[0].report().as_bytes())?;
        }
        for (path, score) in paths.iter().zip(&scores) {
            files::write(path, &score.to_bytes(format).in_file(input)?)?;
            terminal::status(&output::closing_line(path, score));
        }
        if scores.len() < paths.len() {
            log::warn!(
                "found {} of the {} different readings asked for",
                scores.len(),
                paths.len()
            );
        }
        Ok(())
    }

    fn first_output(&self, input: &Path) -> Outcome<PathBuf> {
        let beside = input.with_extension(self.format.unwrap_or_default().extension());
        match (self.output_folder(), &self.output) {
            (None, Some(file)) => Ok(file.clone()),
            (None, None) if files::is_stream(input) => Ok("-".into()),
            (None, None) => Ok(beside),
            (Some(_), _) if files::is_standard(input) => Err(Failure::Usage(
                "standard input has no name, so -o must name a file and not a folder".to_owned(),
            )),
            (Some(folder), _) => Ok(folder.join(beside.file_name().unwrap_or_default())),
        }
    }

    fn check_outputs(&self, scores: &[PathBuf]) -> Outcome {
        if scores.len() > 1 && files::is_stream(&scores[0]) {
            return Err(Failure::Usage(
                "--alternatives writes several files, so -o must name a file".to_owned(),
            ));
        }
        if let Some(report) = &self.report
            && scores.iter().any(|score| files::collide(score, report))
        {
            return Err(Failure::Usage(format!("--report and -o both name {}", report.display())));
        }
        scores.iter().chain(&self.report).try_for_each(|path| self.protect(path))
    }

    /// Refuses an output that is a recording or a grammar named on the command line.
    pub fn protect(&self, output: &Path) -> Outcome {
        files::protect(&self.inputs, output)?;
        files::protect(&self.hints.grammar, output)
    }
}

/// Reads a recording and transcribes it, logging its warnings, and at `-vv` each stage's time.
pub fn readings(
    transcriber: &Transcriber,
    input: &Path,
    count: usize,
) -> Outcome<Vec<Transcription>> {
    let midi = files::read(input, swparse::MAX_MIDI_BYTES)?;
    terminal::about(input, || {
        let mut started = Instant::now();
        let log_time = |Progress { stage, share, .. }| {
            if share == 1.0 {
                log::debug!("{stage:?} took {:.1?}", started.elapsed());
                started = Instant::now();
            }
            ControlFlow::Continue(())
        };
        let scores = transcriber.readings(&midi, count, log_time).in_file(input)?;
        for warning in scores[0].warnings() {
            log::warn!("{warning}");
        }
        Ok(scores)
    })
}
