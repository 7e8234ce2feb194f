//! Fits the notation's habits: `habits CORPUS src/notation/habits [ROUNDS]`.

mod corpus;

use std::path::Path;
use std::{env, fs};

use swparse::training::{HABITS, SourceError, fit_habits};

const SEED: u64 = 1;
const ROUNDS: usize = 60;

fn main() -> Result<(), SourceError> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let (corpus, folder, rounds) = match &arguments[..] {
        [corpus, folder] => (corpus, folder, ROUNDS),
        [corpus, folder, rounds] => (corpus, folder, rounds.parse()?),
        _ => return Err("usage: habits CORPUS FOLDER [ROUNDS]".into()),
    };
    let [training, _] = corpus::load(Path::new(corpus))?;
    let report = |round, costs| eprintln!("round {round}: {HABITS:?} cost {costs:.3?}");
    for (name, bytes) in HABITS.iter().zip(fit_habits(&training, SEED, rounds, report)) {
        let path = Path::new(folder).join(name).with_extension("weights");
        fs::write(&path, bytes).map_err(|error| format!("{}: {error}", path.display()))?;
    }
    Ok(())
}
