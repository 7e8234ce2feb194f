//! Fits the search's weights or the scorers on the held-out music, and rewrites their file in a
//! model's folder: `tune CORPUS FOLDER costs|scorers AMOUNT [SEED]`.

mod corpus;

use std::env;
use std::path::Path;

use swparse::training::{SourceError, tune};

fn main() -> Result<(), SourceError> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [corpus, folder, steps @ ..] = &arguments[..] else {
        return Err("usage: tune CORPUS FOLDER costs=ROUNDS|scorers=TRIALS...".into());
    };
    let [_, held_out] = corpus::load(Path::new(corpus))?;
    for (step, seed) in steps.iter().zip(1..) {
        tune(&held_out, Path::new(folder), step, seed, &mut |line| println!("{line}"))?;
    }
    Ok(())
}
