//! The `transcribe` command. It alone touches the terminal.

mod args;
mod batch;
mod commands;
mod corrections;
mod edit;
mod failure;
mod files;
mod hints;
mod kind;
mod output;
mod overwrite;
mod pdf;
mod shard;
mod single;
mod sound;
mod stdio;
mod terminal;

use std::path::Path;
use std::process::ExitCode;

use clap::parser::ValueSource;
use clap::{ArgAction, ArgMatches, CommandFactory, FromArgMatches, Parser};

use args::RunArgs;
use commands::Command;
use failure::{Failure, Outcome};

const EXAMPLES: &str = "\
Examples:
  transcribe take.mid                      write take.musicxml beside it
  transcribe phone.m4a                     the same from the sound of a piano
  transcribe take.mid -m 3/4 --pickup 1    a waltz with an upbeat
  transcribe take.mid --tempo 60-80        settle half or double time
  transcribe take.mid --alternatives 3     three readings to choose from
  transcribe take.mid --report take.html   see where the bar lines fell
  transcribe take.mid -o tidy.mid          quantized MIDI for a DAW
  transcribe takes/ -o scores/ --resume    a whole folder, on all cores

Exit status: 0 if all went well, 1 if a file failed, 2 for wrong usage.";

/// Turns a freely played MIDI recording into a MusicXML score
#[derive(Debug, Parser)]
#[command(name = "transcribe", version, after_help = EXAMPLES, max_term_width = 100)]
#[command(
    arg_required_else_help = true,
    subcommand_negates_reqs = true,
    allow_negative_numbers = true
)]
#[command(override_usage = "transcribe [OPTIONS] <INPUT>...\n       transcribe <COMMAND>")]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,

    #[command(flatten)]
    run: RunArgs,

    /// Say what is decided and why; twice for more
    #[arg(short, long, global = true, action = ArgAction::Count, help_heading = "Messages")]
    verbose: u8,

    /// Print nothing but errors
    #[arg(short, long, global = true, conflicts_with = "verbose", help_heading = "Messages")]
    quiet: bool,
}

/// glibc hands freed memory back, to fault it in again, until it has seen a block of half that size freed.
const KEPT_MEMORY: usize = 16 << 20;

fn main() -> ExitCode {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(KEPT_MEMORY / 2)));
    let mut definition = Cli::command();
    let matches =
        definition.try_get_matches_from_mut(wild::args_os()).unwrap_or_else(|error| error.exit());
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    terminal::start(cli.verbose, cli.quiet);
    let outcome = match cli.command {
        Some(command) => {
            refuse_stray_flags(&definition, &matches).and_then(|()| command.run(Cli::command()))
        }
        None => refuse_mistyped_command(&definition, &cli.run.inputs[0]).and_then(|()| {
            sound::keep_to(cli.run.batch.cores());
            if cli.run.is_batch() { batch::run(&cli.run) } else { cli.run.run_one() }
        }),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            log::error!("{failure}");
            failure.exit_code()
        }
    }
}

/// `transcribe comapre a.mid b.mid` would otherwise be a batch with one missing file.
fn refuse_mistyped_command(definition: &clap::Command, first: &Path) -> Outcome {
    /// The likeness from which clap itself suggests a name.
    const ALIKE: f64 = 0.7;
    let word =
        first.to_str().filter(|word| word.chars().all(char::is_alphabetic) && !first.exists());
    let likeness = |name: &&str| word.map_or(0.0, |word| strsim::jaro(&word.to_lowercase(), name));
    let names = definition.get_subcommands().map(clap::Command::get_name);
    match names
        .filter(|name| likeness(name) > ALIKE)
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
    {
        Some(name) => Err(Failure::Usage(format!(
            "there is no file or command `{}`; did you mean `transcribe {name}`?",
            first.display()
        ))),
        None => Ok(()),
    }
}

/// In `transcribe --meter 3/4 merge ...` the hint would be ignored in silence. Clap's own rule
/// against that would also forbid `transcribe -v merge ...`.
fn refuse_stray_flags(definition: &clap::Command, matches: &ArgMatches) -> Outcome {
    let given = |arg: &&clap::Arg| {
        let id = arg.get_id().as_str();
        !arg.is_global_set()
            && matches.try_contains_id(id).is_ok()
            && matches.value_source(id) == Some(ValueSource::CommandLine)
    };
    match (definition.get_arguments().find(given), matches.subcommand_name()) {
        (Some(arg), Some(name)) => {
            Err(Failure::Usage(format!("'{arg}' cannot come before the subcommand '{name}'")))
        }
        _ => Ok(()),
    }
}
