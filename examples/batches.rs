//! Serves batches of training data to `training/train.py`.
//!
//! `batches CORPUS` answers each line `train|validate SEED RECORDED_SHARE` with one batch.
//! With no argument it prints a manifest of their layout.

mod corpus;

use std::env;
use std::io::{self, Write};
use std::path::Path;

use swparse::training::{Batches, SourceError, manifest};

fn main() -> Result<(), SourceError> {
    let Some(folder) = env::args_os().nth(1) else {
        return Ok(writeln!(io::stdout(), "{}", manifest())?);
    };
    let [training, held_out] = corpus::load(Path::new(&folder))?;
    eprintln!("{:?}, and held out {:?}", training.counts(), held_out.counts());
    if training.counts().iter().chain(&held_out.counts()).any(|count| count.1 == 0) {
        return Err("the corpus lacks a kind of music".into());
    }
    let mut output = io::stdout().lock();
    for request in io::stdin().lines() {
        let request = request?;
        let (batches, seed, share) = match request.split(' ').collect::<Vec<_>>()[..] {
            ["train", seed, share] => (Batches { corpus: &training, varied: true }, seed, share),
            ["validate", seed, share] => {
                (Batches { corpus: &held_out, varied: false }, seed, share)
            }
            _ => return Err(format!("unknown request {request:?}").into()),
        };
        output.write_all(&batches.draw(seed.parse()?, share.parse()?))?;
        output.flush()?;
    }
    Ok(())
}
