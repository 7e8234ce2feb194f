//! `transcribe train`: fits a grammar's costs to scores.

use std::path::PathBuf;

use clap::Args;
use swparse::{BarCounts, Trainer};

use crate::failure::{Failure, InFile, Outcome};
use crate::{files, grammars, terminal};

#[derive(Debug, Args)]
#[command(after_help = "Example:\n  transcribe train waltzes/*.musicxml -g 3-4 -o waltz.vpa")]
pub struct TrainArgs {
    /// MusicXML scores (.musicxml, .xml, .mxl or .gz); bars in other meters are skipped
    #[arg(required = true, value_name = "SCORE")]
    scores: Vec<PathBuf>,
    /// The grammar to start from: a .vpa file, or a meter such as 3-4
    #[arg(short, long, value_name = "BASE")]
    grammar: PathBuf,
    /// Where to write the fitted grammar; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(args: &TrainArgs) -> Outcome {
    files::protect(&args.scores, &args.output)?;
    files::protect(&[&args.grammar], &args.output)?;
    let base = grammars::load(&args.grammar)?;
    let mut trainer = Trainer::new(&base);
    let mut bars = BarCounts::default();
    for path in &args.scores {
        let score = files::read(path, Trainer::MAX_SCORE_BYTES)?;
        let own = terminal::about(path, || trainer.add_score(&score)).in_file(path)?;
        terminal::about(path, || log::info!("{}", summary(own)));
        bars += own;
    }
    if bars.used == 0 {
        let (meter, summary) = (base.meter(), summary(bars));
        return Err(Failure::Run(format!("the scores have no usable bar of {meter}: {summary}")));
    }
    files::write(&args.output, trainer.finish().text().as_bytes())?;
    terminal::status(&format!("{}: {}", base.meter(), summary(bars)));
    Ok(())
}

fn summary(bars: BarCounts) -> String {
    let reasons = [
        (bars.other_meter, "in another meter"),
        (bars.irregular, "of irregular length"),
        (bars.unwritable, "that the grammar cannot write"),
    ];
    let mut summary = format!("used {} bar{}", bars.used, if bars.used == 1 { "" } else { "s" });
    for (count, reason) in reasons.into_iter().filter(|reason| reason.0 > 0) {
        summary += &format!(", skipped {count} {reason}");
    }
    summary
}
