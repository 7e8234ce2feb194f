//! `transcribe completions` and `transcribe man`, both made from the arguments' own help.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::failure::{Failure, Outcome};
use crate::{Cli, files};

#[derive(Debug, Args)]
pub struct CompletionsArgs {
    /// The shell that will read the script
    shell: Shell,
}

pub fn completions(args: &CompletionsArgs) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "transcribe", &mut script);
    files::print(script)
}

pub fn man_page() -> Outcome {
    let mut page = Vec::new();
    clap_mangen::Man::new(Cli::command())
        .render(&mut page)
        .map_err(|error| Failure::Run(error.to_string()))?;
    files::print(page)
}
