//! The models inside the binary.

use std::sync::OnceLock;

use super::Model;

type Files = &'static [(&'static str, &'static [u8])];

macro_rules! folder {
    ($name:literal) => {
        folder!($name:
            "manifest.json" "network.weights" "earlier.weights" "score.weights"
            "search.costs" "scorers.json"
            "tables/hands.weights" "tables/lengths.weights" "tables/voices.weights"
            "tables/changes.weights" "tables/signatures.weights" "tables/modes.weights" "tables/roots.weights"
            "tables/chords.weights" "tables/tune.weights"
            "grammars/4-4.vpa" "grammars/3-4.vpa" "grammars/2-4.vpa" "grammars/2-2.vpa"
            "grammars/3-8.vpa" "grammars/6-8.vpa" "grammars/9-8.vpa" "grammars/12-8.vpa"
            "grammars/pop-4-4.vpa" "grammars/swing-4-4.vpa" "grammars/swing-3-4.vpa"
        )
    };
    ($name:literal: $($file:literal)*) => {
        ($name, &[$(($file, include_bytes!(concat!("../../models/", $name, "/", $file)))),*])
    };
}

/// The default is first.
pub(super) static FOLDERS: &[(&str, Files)] = &[
    #[cfg(not(feature = "open-only"))]
    folder!("standard"),
    folder!("open"),
];

impl Model {
    /// One of the [`Model::built_in_names`].
    pub fn named(name: &str) -> Option<Model> {
        static MODELS: [OnceLock<Model>; 2] = [const { OnceLock::new() }; 2];
        let index = FOLDERS.iter().position(|folder| folder.0 == name)?;
        let file = |name: &str| {
            FOLDERS[index].1.iter().find(|own| own.0 == name).expect("a listed file").1.into()
        };
        Some(MODELS[index].get_or_init(|| Model::unchecked(file)).clone())
    }

    /// The models that this build holds. The default is first.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        FOLDERS.iter().map(|folder| folder.0)
    }
}

impl Default for Model {
    fn default() -> Model {
        Model::named(FOLDERS[0].0).expect("it is listed")
    }
}
