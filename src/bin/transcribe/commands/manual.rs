//! `transcribe completions` and `transcribe man`, both made from the arguments' own help.

use clap::{Args, Command};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::failure::{Failure, Outcome};
use crate::files;

#[derive(Debug, Args)]
pub struct CompletionsArgs {
    /// The shell that will read the script
    shell: Shell,
}

pub fn completions(args: &CompletionsArgs, mut definition: Command) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut definition, "transcribe", &mut script);
    files::print(script)
}

/// One page for everything, where clap would refer to a page for each subcommand.
pub fn man_page(definition: Command) -> Outcome {
    let examples = definition.get_after_help().map(ToString::to_string).unwrap_or_default();
    let mut command = definition.disable_help_subcommand(true);
    command.build();
    let man = Man::new(command.clone());
    let mut page = Vec::new();
    for section in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
    ] {
        section(&man, &mut page).map_err(|error| Failure::Run(error.to_string()))?;
    }
    let mut roff = Roff::new();
    verbatim(&mut roff, "EXAMPLES", examples.trim_start_matches("Examples:\n"));
    subcommands(&mut roff, &command);
    page.extend(roff.render().into_bytes());
    files::print(page)
}

fn subcommands(roff: &mut Roff, parent: &Command) {
    /// What an 80-column page leaves after its margins.
    const COLUMNS: usize = 70;
    for command in parent.get_subcommands() {
        if command.has_subcommands() {
            subcommands(roff, command);
        } else {
            let heading = command.get_bin_name().unwrap_or(command.get_name()).to_uppercase();
            verbatim(
                roff,
                &heading,
                &command.clone().term_width(COLUMNS).render_long_help().to_string(),
            );
        }
    }
}

fn verbatim(roff: &mut Roff, heading: &str, text: &str) {
    roff.control("SH", [heading]).control("nf", []);
    for line in text.lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", []);
}
