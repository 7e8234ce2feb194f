//! The `transcribe` command. It alone touches files and the terminal.

mod commands;
mod failure;
mod files;
mod grammars;
mod terminal;

use std::process::ExitCode;

use clap::{ArgAction, Parser};

use commands::Command;

/// Turns a freely played MIDI recording into a MusicXML score
#[derive(Debug, Parser)]
#[command(name = "transcribe", version, arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Say what is decided and why; twice for more
    #[arg(short, long, global = true, action = ArgAction::Count, help_heading = "Messages")]
    verbose: u8,

    /// Print nothing but errors
    #[arg(short, long, global = true, conflicts_with = "verbose", help_heading = "Messages")]
    quiet: bool,
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    terminal::start(cli.verbose, cli.quiet);
    match cli.command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            log::error!("{failure}");
            failure.exit_code()
        }
    }
}
