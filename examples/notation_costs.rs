//! Fits the notation's cost models: `notation_costs CORPUS src/notation/costs [ROUNDS]`.

mod corpus;

use std::path::Path;
use std::{env, fs};

use swparse::training::{COST_MODELS, SourceError, fit_cost_models, fit_signatures};

const SEED: u64 = 1;
const ROUNDS: usize = 150;

fn main() -> Result<(), SourceError> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let (corpus, folder, rounds) = match &arguments[..] {
        [corpus, folder] => (corpus, folder, ROUNDS),
        [corpus, folder, rounds] => (corpus, folder, rounds.parse()?),
        _ => return Err("usage: notation_costs CORPUS FOLDER [ROUNDS]".into()),
    };
    let [training, _] = corpus::load(Path::new(corpus))?;
    let report = |round, costs| eprintln!("round {round}: {COST_MODELS:?} cost {costs:.3?}");
    let tables = COST_MODELS.into_iter().zip(fit_cost_models(&training, SEED, rounds, report));
    for (name, bytes) in tables.chain([("signatures", fit_signatures(&training, SEED))]) {
        let path = Path::new(folder).join(name).with_extension("weights");
        fs::write(&path, bytes).map_err(|error| format!("{}: {error}", path.display()))?;
    }
    Ok(())
}
