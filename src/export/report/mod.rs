//! The HTML report: one page with inline SVG, and no script or outside resource.

mod roll;
mod tempo;

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use quick_xml::escape::escape;

use crate::music::Seconds;
use crate::pipeline::run_name;
use crate::{BarSummary, Transcription};
use roll::Roll;

/// The width of every picture, and the room for its scale on the left, in SVG units.
const WIDTH: f64 = 1200.0;
const MARGIN: f64 = 36.0;

pub(super) struct Report<'a>(pub &'a Transcription);

impl Display for Report<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let transcription = self.0;
        let bars: Vec<BarSummary> = transcription.bars().collect();
        let roll = Roll::new(transcription, &bars);
        let title = escape(transcription.score.title.as_deref().unwrap_or("Transcription"));
        writeln!(
            f,
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{}</style>
</head>
<body>
<h1>{title}</h1>"#,
            include_str!("style.css")
        )?;
        self.facts(f)?;
        self.doubts(f, &bars, &roll)?;
        writeln!(
            f,
            "<main>\n<h2>Tempo</h2>\n<p>Beats a minute in each bar, against the time in the recording.</p>"
        )?;
        tempo::draw(f, transcription, &bars)?;
        writeln!(
            f,
            r#"<h2>Piano roll</h2>
<p>The notes as played, under the bar lines and beats that were found:
<b class="upper">upper staff</b>, <b class="lower">lower staff</b>, <b class="extra">grace note or ornament</b>, <mark>doubtful bar?</mark>
Point at a bar for its time and confidence.</p>"#
        )?;
        writeln!(f, "{roll}</main>\n</body>\n</html>")
    }
}

impl Report<'_> {
    fn facts(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let transcription = self.0;
        if let Some(composer) = &transcription.score.composer {
            writeln!(f, "<p>{}</p>", escape(composer))?;
        }
        writeln!(f, "<dl>")?;
        for (name, value) in [
            ("Meter", transcription.meter().to_string()),
            ("Key", transcription.key_name()),
            ("Tempo", format!("{:.0} bpm", transcription.tempo())),
            ("Length", transcription.extent()),
            ("Notes", transcription.note_count().to_string()),
            ("Confidence", format!("{:.0}%", 100.0 * transcription.confidence())),
        ] {
            writeln!(f, "<div><dt>{name}</dt><dd>{value}</dd></div>")?;
        }
        writeln!(f, "</dl>")?;
        transcription
            .warnings()
            .iter()
            .try_for_each(|warning| writeln!(f, "<p>Warning: {}</p>", escape(warning)))
    }

    fn doubts(&self, f: &mut Formatter<'_>, bars: &[BarSummary], roll: &Roll<'_>) -> fmt::Result {
        let link = |run: (usize, usize)| {
            let row = roll.row_of(run.0 - bars[0].number);
            format!(r##"<a href="#row-{row}">{}</a>"##, run_name(run))
        };
        let links: Vec<String> = self.0.doubtful_runs().into_iter().map(link).collect();
        if links.is_empty() {
            return writeln!(f, "<p>No bar is doubtful.</p>");
        }
        writeln!(f, "<p>Doubtful bars: {}.</p>", links.join(", "))?;
        writeln!(
            f,
            "<p>If a bar line is misplaced, give the moment of a right one with <code>--downbeat</code>.</p>"
        )
    }
}

/// Maps a stretch of the recording onto the width of a picture.
struct Axis(Range<Seconds>);

impl Axis {
    fn x(&self, moment: Seconds) -> f64 {
        let share = (moment - self.0.start) / (self.0.end - self.0.start);
        MARGIN + (WIDTH - MARGIN - 1.0) * share.clamp(0.0, 1.0)
    }

    /// Writes round times up to `end` under a picture, at most a dozen to its width.
    fn label(&self, f: &mut Formatter<'_>, end: Seconds, y: f64) -> fmt::Result {
        const STEPS: [f64; 11] =
            [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0];
        let least = (self.0.end - self.0.start) / 12.0;
        let step = STEPS
            .into_iter()
            .find(|&step| step >= least)
            .unwrap_or((least / 3600.0).ceil() * 3600.0);
        for count in (self.0.start / step).ceil() as u64..=(end / step) as u64 {
            let seconds = count * step as u64;
            let x = self.x(seconds as f64);
            write!(f, r#"<path class="bars" d="M{x:.1} {y}v5"/>"#)?;
            if x < WIDTH - MARGIN {
                write!(
                    f,
                    r#"<text x="{:.1}" y="{}">{}:{:02}</text>"#,
                    x + 3.0,
                    y + 14.0,
                    seconds / 60,
                    seconds % 60
                )?;
            }
        }
        Ok(())
    }
}

/// A horizontal line across a picture up to `right`, with its value in the margin.
fn scale_line(f: &mut Formatter<'_>, y: f64, right: f64, label: impl Display) -> fmt::Result {
    write!(f, r#"<path class="rule" d="M{MARGIN} {y:.1}H{right:.1}"/>"#)?;
    write!(f, r#"<text class="scale" x="{}" y="{y:.1}">{label}</text>"#, MARGIN - 6.0)
}
