//! Serves batches of training data to `training/train.py`.
//!
//! `batches CORPUS` answers each line `train|validate SEED RECORDED_SHARE` with one batch.
//! A line `weights FILE` has those networks make the drafts from then on.
//! With no argument it prints a manifest of their layout.

mod corpus;

use std::env;
use std::io::{self, Write};
use std::path::Path;

use swparse::training::{Batches, DraftModel, SourceError, manifest};

fn main() -> Result<(), SourceError> {
    let Some(folder) = env::args_os().nth(1) else {
        return Ok(writeln!(io::stdout(), "{}", manifest())?);
    };
    let [training, held_out] = corpus::load(Path::new(&folder))?;
    eprintln!("{:?}, and held out {:?}", training.counts(), held_out.counts());
    if training.counts().iter().chain(&held_out.counts()).any(|count| count.1 == 0) {
        return Err("the corpus lacks a kind of music".into());
    }
    let (mut output, mut draft_model) = (io::stdout().lock(), None);
    for request in io::stdin().lines() {
        let request = request?;
        if let Some(file) = request.strip_prefix("weights ") {
            let read = DraftModel::new(&corpus::read(Path::new(file))?);
            draft_model = Some(read.ok_or_else(|| format!("{file}: no weights file"))?);
            continue;
        }
        let (corpus, varied, seed, share) = match request.split(' ').collect::<Vec<_>>()[..] {
            ["train", seed, share] => (&training, true, seed, share),
            ["validate", seed, share] => (&held_out, false, seed, share),
            _ => return Err(format!("unknown request {request:?}").into()),
        };
        let batches = Batches { corpus, varied, draft_model: draft_model.as_ref() };
        output.write_all(&batches.draw(seed.parse()?, share.parse()?))?;
        output.flush()?;
    }
    Ok(())
}
