//! The subcommands, one a file.

mod check;
mod compare;
mod grammar;
mod info;
mod manual;
mod merge;
mod train;

use clap::Subcommand;

use crate::edit;
use crate::failure::Outcome;

#[derive(Debug, Subcommand)]
pub enum Command {
    /// See a score in the browser, and correct it with a click
    Edit(Box<edit::EditArgs>),
    /// Print the distance between two scores, and the edits by bar
    Compare(Box<compare::CompareArgs>),
    /// Write one score from several takes of a piece
    Merge(Box<merge::MergeArgs>),
    /// Show or check a grammar
    #[command(subcommand)]
    Grammar(grammar::GrammarCommand),
    /// List the tracks, tempo, meter and key that a MIDI file holds
    Info(info::InfoArgs),
    /// Fit a grammar's costs to your own MusicXML scores
    Train(train::TrainArgs),
    /// Print a completion script for a shell
    Completions(manual::CompletionsArgs),
    /// Print the man page
    Man,
}

impl Command {
    /// `definition` is the whole command line's, for the commands that describe it.
    pub fn run(self, definition: clap::Command) -> Outcome {
        match self {
            Command::Edit(args) => edit::run(&args),
            Command::Compare(args) => compare::run(&args),
            Command::Merge(args) => merge::run(&args),
            Command::Grammar(command) => command.run(),
            Command::Info(args) => info::run(&args),
            Command::Train(args) => train::run(&args),
            Command::Completions(args) => manual::completions(&args, definition),
            Command::Man => manual::man_page(definition),
        }
    }
}
