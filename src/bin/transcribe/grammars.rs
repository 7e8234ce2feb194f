//! Finds the grammar that an argument names.

use std::path::Path;

use swparse::{Grammar, Model};

use crate::failure::{Failure, InFile, Outcome};
use crate::{files, stdio};

/// A `.vpa` file, or else a built-in grammar by a name such as `4-4`.
pub fn load(name: &Path) -> Outcome<Grammar> {
    load_with(&Model::default(), name)
}

/// The same, where a name means a grammar of this model.
pub fn load_with(model: &Model, name: &Path) -> Outcome<Grammar> {
    if !name.is_file()
        && let Some(grammar) = name.to_str().and_then(|name| model.grammar_named(name))
    {
        return Ok(grammar);
    }
    if !stdio::is_standard(name) && matches!(name.try_exists(), Ok(false)) {
        let names: Vec<String> = Grammar::built_in_names().collect();
        let cause = format!("no such file, and no such built-in grammar ({})", names.join(", "));
        return Err(Failure::of_file(name, cause));
    }
    Grammar::parse(&files::read(name, Grammar::MAX_BYTES)?).in_file(name)
}
