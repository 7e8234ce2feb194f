//! Fits the barring's confidence on the held-out music: `calibrate CORPUS`.
//!
//! It prints the table in `src/rhythm/confidence/barring.rs`.

mod corpus;

use std::env;
use std::path::Path;

use swparse::training::{SourceError, calibrate};

const SEED: u64 = 1;

fn main() -> Result<(), SourceError> {
    let folder = env::args_os().nth(1).ok_or("usage: calibrate CORPUS")?;
    let [_, held_out] = corpus::load(Path::new(&folder))?;
    for (name, with_networks, alone) in calibrate(&held_out, SEED) {
        println!("    ({name:?}, {with_networks:.2}, {alone:.2}),");
    }
    Ok(())
}
