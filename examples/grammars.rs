//! Counts the costs of the built-in grammars anew: `grammars CORPUS grammars`.

mod corpus;

use std::path::Path;
use std::{env, fs};

use swparse::training::{SourceError, fit_grammars};

fn main() -> Result<(), SourceError> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [corpus, folder] = &arguments[..] else {
        return Err("usage: grammars CORPUS FOLDER".into());
    };
    let [training, _] = corpus::load(Path::new(corpus))?;
    let mut scores = Vec::new();
    for (name, path) in corpus::files(&Path::new(corpus).join("train/scores"), ".musicxml.gz")? {
        if corpus::split(&format!("{name}_")) == 0 {
            scores.push(corpus::read(&path)?);
        }
    }
    for (name, grammar) in fit_grammars(&training, &scores)? {
        let path = Path::new(folder).join(name + ".vpa");
        fs::write(&path, grammar.text()).map_err(|error| format!("{}: {error}", path.display()))?;
    }
    Ok(())
}
