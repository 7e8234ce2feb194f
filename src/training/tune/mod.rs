//! Fits the search's weights and the scorers, on music that the networks have not heard.

mod costs;
mod header;
mod marks;
mod regress;
mod scorers;
mod trial;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use super::sources::{Corpus, SourceError};
use crate::grammar::Grammar;
use crate::listen::Networks;
use crate::music::{Meter, Style};
use crate::rhythm::{CostTable, Effort, Fitted, Hints, Request};

/// The built-in grammars, each made once.
#[derive(Default)]
pub(super) struct Grammars(RefCell<BTreeMap<(Meter, Style), Grammar>>);

impl Grammars {
    /// Runs `search` with a request for one reading.
    pub fn request<T>(
        &self,
        fitted: &Fitted,
        hints: &Hints,
        search: impl FnOnce(Request<'_>) -> T,
    ) -> T {
        let grammars = &|meter, style| {
            let mut known = self.0.borrow_mut();
            vec![
                known
                    .entry((meter, style))
                    .or_insert_with(|| Grammar::in_style(meter, style))
                    .clone(),
            ]
        };
        search(Request {
            grammars,
            hints,
            fitted,
            readings: 1,
            effort: Effort::Usual,
            threads: 1,
            keep_going: &|_| true,
        })
    }
}

/// Maps every item on all cores, in order.
fn in_parallel<Item: Sync, T: Send>(
    items: &[Item],
    work: impl Fn(&Grammars, usize, &Item) -> T + Sync,
) -> Vec<T> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let mut results: Vec<(usize, T)> = std::thread::scope(|scope| {
        let share = |core: usize| {
            let (work, own) = (&work, items.iter().enumerate().skip(core).step_by(cores));
            scope.spawn(move || {
                let grammars = Grammars::default();
                own.map(|(index, item)| (index, work(&grammars, index, item))).collect::<Vec<_>>()
            })
        };
        let threads: Vec<_> = (0..cores).map(share).collect();
        threads.into_iter().flat_map(|thread| thread.join().expect("no trial panics")).collect()
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

fn read(folder: &Path) -> Result<Fitted, SourceError> {
    let read = |name: &str| fs::read(folder.join(name)).map_err(|error| format!("{name}: {error}"));
    let networks = |name| Networks::read(&read(name)?).ok_or(format!("{name}: no weights file"));
    let both: &[Networks; 2] =
        Box::leak(Box::new([networks("network.weights")?, networks("earlier.weights")?]));
    let costs = CostTable::parse(&String::from_utf8(read("search.costs")?)?);
    Ok(Fitted {
        networks: Box::leak(Box::new(move |checkpoint| &both[checkpoint as usize])),
        costs: costs.map_err(|line| format!("search.costs: line {line}"))?,
        scorers: serde_json::from_slice(&read("scorers.json")?)?,
    })
}

/// Does one step, `costs=ROUNDS` or `scorers=TRIALS`, on the files in a model's folder.
pub fn tune(
    held_out: &Corpus,
    folder: &Path,
    step: &str,
    seed: u64,
    report: &mut dyn FnMut(String),
) -> Result<(), SourceError> {
    let (text, fitted) = (fs::read_to_string(folder.join("search.costs"))?, read(folder)?);
    match step.split_once('=').ok_or("a step has an amount")? {
        ("costs", rounds) => {
            let mut values =
                costs::fit_costs(held_out, &fitted, rounds.parse()?, seed, report).0.into_iter();
            let line = |line: &str| match line
                .starts_with(char::is_alphabetic)
                .then(|| values.next())
                .flatten()
            {
                Some(own) if costs::SECTIONS.iter().any(|fitted| fitted.0 == own.section) => {
                    let sign = if own.multiplies { "x" } else { "" };
                    format!("{} {sign}{}\n", own.name, (own.value * 1e3).round() / 1e3)
                }
                _ => format!("{line}\n"),
            };
            fs::write(folder.join("search.costs"), text.lines().map(line).collect::<String>())?;
        }
        ("scorers", trials) => {
            let scorers = scorers::fit_scorers(held_out, &fitted, trials.parse()?, seed, report);
            fs::write(
                folder.join("scorers.json"),
                serde_json::to_string(&scorers)?.replace("],[\"", "],\n[\"") + "\n",
            )?;
        }
        _ => return Err(format!("no such step: {step}").into()),
    }
    Ok(())
}
