//! Holds the simulated player against real ones, statistic by statistic: `likeness CORPUS`.

mod corpus;

use std::env;
use std::path::Path;

use swparse::training::{SourceError, likeness};

fn main() -> Result<(), SourceError> {
    let folder = env::args_os().nth(1).ok_or("usage: likeness CORPUS")?;
    let [training, _] = corpus::load(Path::new(&folder))?;
    println!("{:36}{:>21}{:>21}", "10%, 50% and 90% of excerpts", "real", "simulated");
    for (name, columns) in likeness(&training, 1) {
        let cells = columns.as_flattened().iter().map(|value| format!("{value:7.1}"));
        println!("{name:36}{}", cells.collect::<String>());
    }
    Ok(())
}
