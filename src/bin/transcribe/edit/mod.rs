//! `transcribe edit`: a page in the browser on which a score is seen and corrected.
//!
//! `server` guards the way in, and `routes` answers the page, whose files are in `web/`. A `session`
//! holds the take and its history. `actions` turns what the user did into corrections, and `view` turns
//! the score into what the page shows.

mod actions;
mod revision;
mod routes;
mod server;
mod session;
mod view;

use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;

use crate::failure::{Failure, Outcome};
use crate::hints::{self, HintArgs};
use crate::{files, stdio, terminal};
use routes::Editor;
use session::Session;

#[derive(Debug, Args)]
#[command(after_help = "Example:
  transcribe edit take.mid

Corrections are saved at once in take.mid.hints, which later runs on the take pick up.")]
pub struct EditArgs {
    /// A MIDI recording [default: drop one on the page, or record one there]
    take: Option<PathBuf>,
    /// Only print the page's address
    #[arg(long)]
    no_browser: bool,
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<NonZero<u16>>,
    #[command(flatten)]
    hints: HintArgs,
}

pub fn run(args: &EditArgs) -> Outcome {
    if args.take.as_deref().is_some_and(|take| stdio::is_standard(take) || files::is_stream(take)) {
        return Err(Failure::Usage(
            "corrections are saved beside the take, so it must be a file".to_owned(),
        ));
    }
    let options =
        args.hints.options(std::thread::available_parallelism().map_or(1, NonZero::get))?;
    hints::checked(options.clone())?;
    let session = args.take.as_deref().map(|take| Session::open(take, &options)).transpose()?;
    let (address, server) = server::start(args.port, Editor::new(options, session))?;
    files::print(format!("{address}\n"))?;
    terminal::status("Press Ctrl-C to stop.");
    if !args.no_browser
        && let Err(error) = open::that_detached(&address)
    {
        log::warn!("cannot open a browser ({}); open the address in one", files::reason(&error));
    }
    server.join().map_err(|error| Failure::Run(error.to_string()))
}
