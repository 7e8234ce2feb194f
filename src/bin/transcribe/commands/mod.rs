//! The subcommands, one a file.

mod grammar;
mod manual;

use clap::Subcommand;

use crate::failure::Outcome;

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Show or check a grammar
    #[command(subcommand)]
    Grammar(grammar::GrammarCommand),
    /// Print a completion script for a shell
    Completions(manual::CompletionsArgs),
    /// Print the man page
    Man,
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Command::Grammar(command) => command.run(),
            Command::Completions(args) => manual::completions(&args),
            Command::Man => manual::man_page(),
        }
    }
}
