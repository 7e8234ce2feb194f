//! Finds options that are out of range or plainly contradict each other, before any search.

use super::{Error, Hint, Options};
use crate::listen::classes::{LONGEST_BEAT, SHORTEST_BEAT};
use crate::music::{Meter, Performance, Scale, Score, Seconds, Style, Time};
use crate::rhythm::Grid;
use crate::text;

const SLOWEST_TEMPO: f64 = 60.0 / LONGEST_BEAT;
const FASTEST_TEMPO: f64 = 60.0 / SHORTEST_BEAT;
/// No bar is played this many times faster than the hinted tempo. Real ones come near twice.
const MOST_HASTE: f64 = 2.5;
/// How far before the first note or after the last a hinted bar line may lie.
const DOWNBEAT_REACH: Seconds = 4.0 * LONGEST_BEAT;
/// Moments this close are one, as the notes of a chord are.
const SAME_MOMENT: Seconds = 0.06;
/// The factor by which a hinted tempo may miss that of a file's grid.
const GRID_SLACK: f64 = 1.2;
const MOMENT: &str = "a moment is a number of seconds from the start of the file";

/// The first fault among the options, if they have one.
pub(super) fn check(options: &Options) -> Result<(), Error> {
    ranges(options)?;
    excerpt(options)?;
    note_values(options)?;
    for meter in options.named_meters().into_iter().filter(|_| !options.grammars.is_empty()) {
        let offered = options.grammars.iter().any(|grammar| grammar.meter() == meter);
        let hints = [Some(Hint::new("meter", meter)), options.grammar_hint()];
        require(offered, hints, "no grammar given has that meter")?;
    }
    for (index, &(moment, meter)) in options.meter_changes.iter().enumerate() {
        let hint = || Some(Hint::meter_change(moment, meter));
        require(moment.is_finite() && moment >= 0.0, [hint()], MOMENT)?;
        let mut earlier = options.meter_changes[..index].iter();
        let clash =
            earlier.find(|other| (other.0 - moment).abs() < SHORTEST_BEAT && other.1 != meter);
        let other = clash.map(|&(moment, meter)| Hint::meter_change(moment, meter));
        require(clash.is_none(), [other, hint()], "one bar cannot have two meters")?;
    }
    let swings = !options.swing || options.scale == Scale::Same;
    require(
        swings,
        [options.swing_hint(), Some(Hint::new("scale", options.scale))],
        "swing is written in eighths",
    )?;
    let style = options.style.map(|style| Hint::new("style", style));
    let agree = options.style.is_none_or(|style| (style == Style::Swing) == options.swing);
    require(agree, [options.swing_hint(), style.clone()], "only the swing style swings")?;
    let forbidden = options.style == Some(Style::Swing) && !options.find_swing;
    require(!forbidden, [Some(Hint::new("no-swing", "")), style], "the swing style swings")?;
    require(options.taps.len() != 1, [Some(Hint::new("taps", ""))], "one tap gives no bar")?;
    // One usable meter is enough.
    let mut verdicts = options.given_meters().into_iter().map(|meter| suits(options, meter));
    verdicts.next().map_or(Ok(()), |first| {
        verdicts.fold(first, |best, next| best.or_else(|fault| next.or(Err(fault))))
    })
}

pub(super) fn has_tune(options: &Options, performance: &Performance) -> Result<(), Error> {
    if options.lead_sheet
        && performance
            .notes
            .iter()
            .all(|note| performance.is_drum(note) || !options.keeps(note.onset))
    {
        let reason = "drums alone have no tune".to_owned();
        return Err(Error::Unmet { hints: vec![Hint::new("lead-sheet", "")], reason });
    }
    Ok(())
}

/// A transposed note must stay within MIDI's keys, and above the lowest octave, which cannot be written.
pub(super) fn against_score(
    options: &Options,
    score: &Score,
    performance: &Performance,
) -> Result<(), Error> {
    let fits = |pitch: u8| {
        pitch.checked_add_signed(score.shift).is_some_and(|own| (12..128).contains(&own))
    };
    let mut pitched = performance.notes.iter().filter(|note| !performance.is_drum(note));
    match options.transpose.filter(|_| score.shift != 0 && !pitched.all(|note| fits(note.pitch))) {
        Some(transpose) => Err(Error::Unmet {
            hints: vec![Hint::new("transpose", transpose)],
            reason: "some notes would lie beyond the range that can be written".to_owned(),
        }),
        None => Ok(()),
    }
}

fn require<const N: usize>(
    holds: bool,
    hints: [Option<Hint>; N],
    reason: &str,
) -> Result<(), Error> {
    match holds {
        true => Ok(()),
        false => Err(Error::Options {
            hints: hints.into_iter().flatten().collect(),
            reason: reason.to_owned(),
        }),
    }
}

fn ranges(options: &Options) -> Result<(), Error> {
    if let Some(tempo) = &options.tempo {
        let playable = [tempo.start(), tempo.end()]
            .iter()
            .all(|end| (SLOWEST_TEMPO..=FASTEST_TEMPO).contains(*end));
        let reason = format!("a tempo is {SLOWEST_TEMPO:.0} to {FASTEST_TEMPO:.0} beats a minute");
        require(playable, [options.tempo_hint()], &reason)?;
        require(!tempo.is_empty(), [options.tempo_hint()], "the slower tempo comes first")?;
    }
    let downbeats = options.downbeats.iter().map(|&moment| ("downbeat", Some(moment)));
    let taps = options.taps.iter().map(|&moment| ("taps", Some(moment)));
    for (name, moment) in downbeats.chain(taps).chain([("from", options.from), ("to", options.to)])
    {
        let real = moment.is_none_or(|moment| moment.is_finite() && moment >= 0.0);
        require(real, [moment.map(|moment| Hint::new(name, moment))], MOMENT)?;
    }
    let pickup =
        options.pickup.is_none_or(|pickup| (Time::ZERO..Time::WHOLE * 64).contains(&pickup));
    require(pickup, [options.pickup_hint()], "a pickup is a part of a bar")?;
    let shortest = options.shortest.is_none_or(u8::is_power_of_two);
    require(shortest, [options.shortest_hint()], "a note value is 1, 2, 4, 8, 16, 32, 64 or 128")?;
    let staves = options.staves.is_none_or(|staves| (1..=2).contains(&staves));
    require(
        staves,
        [options.staves.map(|staves| Hint::new("staves", staves))],
        "a part has 1 or 2 staves",
    )?;
    let lead_sheet = [Some(Hint::new("lead-sheet", "")), Some(Hint::new("staves", 2))];
    require(
        !options.lead_sheet || options.staves != Some(2),
        lead_sheet,
        "a lead sheet has one staff",
    )?;
    let encoding = options.encoding.as_deref();
    require(
        encoding.is_none_or(|label| text::encoding(label).is_some()),
        [encoding.map(|label| Hint::new("encoding", text::plain(label)))],
        "expected an encoding such as utf-8, windows-1251, shift_jis, gbk, big5 or euc-kr",
    )?;
    let voices = Hint::new("max-voices", options.max_voices);
    require((1..=4).contains(&options.max_voices), [Some(voices)], "a staff has 1 to 4 voices")?;
    require(
        !options.tracks.contains(&0),
        [Some(Hint::new("tracks", 0))],
        "tracks are numbered from 1",
    )
}

fn excerpt(options: &Options) -> Result<(), Error> {
    let [from, to] = options.excerpt_hints();
    let (start, end) = (options.from.unwrap_or(0.0), options.to.unwrap_or(f64::INFINITY));
    require(start < end, [from.clone(), to.clone()], "the excerpt must end after it starts")?;
    for &moment in &options.downbeats {
        let hints =
            [Some(Hint::downbeat(moment)), if moment < start { from.clone() } else { to.clone() }];
        require((start..=end).contains(&moment), hints, "the downbeat lies outside the excerpt")?;
    }
    Ok(())
}

fn note_values(options: &Options) -> Result<(), Error> {
    let shortest = options.shortest_length();
    if let Some(pickup) = options.pickup.filter(|&pickup| pickup != Time::ZERO) {
        let plain = (pickup.as_fraction().1 as u64).is_power_of_two();
        require(
            plain || options.tuplets,
            [options.pickup_hint(), options.tuplets_hint()],
            "that pickup needs a tuplet",
        )?;
        let fits = shortest.is_none_or(|shortest| !plain || pickup % shortest == Time::ZERO);
        require(
            fits,
            [options.pickup_hint(), options.shortest_hint()],
            "that pickup needs a shorter note value",
        )?;
    }
    let eighths = shortest.is_none_or(|shortest| shortest < Time::QUARTER);
    require(
        eighths || !options.swing,
        [options.swing_hint(), options.shortest_hint()],
        "swing needs eighths",
    )
}

/// Whether the other hints can hold in this meter.
pub(super) fn suits(options: &Options, meter: Meter) -> Result<(), Error> {
    let source = || options.meter_hint().or_else(|| options.grammar_hint());
    let bar = meter.bar_length();
    let short = options.pickup.is_none_or(|pickup| pickup < bar);
    require(short, [options.pickup_hint(), source()], "a pickup is shorter than a bar")?;
    let fills = options.shortest_length().is_none_or(|shortest| shortest <= bar);
    require(fills, [options.shortest_hint(), source()], "that note value is longer than a bar")?;
    let swings = !options.swing || meter.can_swing();
    require(
        swings,
        [options.swing_hint(), source()],
        "swing needs a beat that divides into two eighths",
    )?;
    // Unless one meter is given throughout, a true bar may be a short one.
    let one_meter = source().is_some() && options.meter_changes.is_empty();
    let beats = if one_meter { meter.beats() } else { 1 };
    let fastest = options
        .tempo
        .as_ref()
        .map_or(FASTEST_TEMPO, |tempo| FASTEST_TEMPO.min(tempo.end() * MOST_HASTE));
    let briefest = f64::from(beats) * 60.0 / fastest;
    for pair in options.sorted_downbeats().windows(2) {
        let hints = [
            Some(Hint::downbeat(pair[0])),
            Some(Hint::downbeat(pair[1])),
            options.tempo_hint(),
            source(),
        ];
        require(pair[1] - pair[0] >= briefest, hints, "those downbeats are less than a bar apart")?;
    }
    Ok(())
}

/// The first hint that is plainly at odds with this recording, before it is cut to the excerpt.
pub(super) fn against_recording(options: &Options, whole: &Performance) -> Result<(), Error> {
    let unmet = |hints: &[Option<Hint>], reason: String| {
        Err(Error::Unmet { hints: hints.iter().flatten().cloned().collect(), reason })
    };
    let onsets = || whole.notes.iter().map(|note| note.onset);
    let mut kept = onsets().filter(|&onset| options.keeps(onset));
    let Some(first) = kept.next() else {
        let last = onsets().next_back().unwrap_or_default();
        return unmet(
            &options.excerpt_hints(),
            format!("no note starts there; the last starts at {last:.2} s"),
        );
    };
    let last = kept.clone().next_back().unwrap_or(first);
    let second = kept.find(|onset| onset - first > SAME_MOMENT).unwrap_or(f64::INFINITY);
    if let Some(&(moment, meter)) =
        options.meter_changes.iter().find(|change| change.0 > last + SAME_MOMENT)
    {
        return unmet(
            &[Some(Hint::meter_change(moment, meter))],
            format!("the last note starts at {last:.2} s"),
        );
    }
    let reach = first - DOWNBEAT_REACH..=last + DOWNBEAT_REACH;
    if options.taps.iter().filter(|tap| reach.contains(tap)).count() < options.taps.len().min(2) {
        return unmet(
            &[Some(Hint::new("taps", ""))],
            format!("the notes lie between {first:.2} and {last:.2} s"),
        );
    }
    for &moment in &options.downbeats {
        let hint = Some(Hint::downbeat(moment));
        if !reach.contains(&moment) {
            return unmet(&[hint], format!("the notes lie between {first:.2} and {last:.2} s"));
        }
        let on_first_note = (moment - first).abs() <= SAME_MOMENT.min(second - moment);
        if on_first_note && options.pickup.is_some_and(|pickup| pickup != Time::ZERO) {
            return unmet(
                &[options.pickup_hint(), hint],
                "the first note cannot be both a pickup and a downbeat".to_owned(),
            );
        }
    }
    if let (Grid::File, Some(hinted), Some(clock)) =
        (options.grid, &options.tempo, &whole.header.clock)
    {
        let declared = whole.header.meters.first().map_or(Meter::of(4, 4), |&(_, meter)| meter);
        let beat = options.given_meters().first().unwrap_or(&declared).beat_length().quarters();
        let tempo = |moment: Seconds| {
            60.0 * (clock.quarters_at(moment + 1.0) - clock.quarters_at(moment)) / beat
        };
        let near = hinted.start() / GRID_SLACK..=hinted.end() * GRID_SLACK;
        if !onsets().any(|onset| near.contains(&tempo(onset))) {
            let hints = [Some(Hint::new("grid", "file")), options.tempo_hint()];
            return unmet(&hints, format!("the file's tempo is {:.0}", tempo(first)));
        }
    }
    Ok(())
}

/// Each option as an error names it, if it is set.
impl Options {
    /// Those of `meter` and its changes, each once.
    pub(super) fn named_meters(&self) -> Vec<Meter> {
        let changes = self.meter_changes.iter().map(|change| change.1);
        std::collections::BTreeSet::from_iter(changes.chain(self.meter)).into_iter().collect()
    }

    fn given_meters(&self) -> Vec<Meter> {
        match self.meter {
            Some(meter) => vec![meter],
            None => self.grammars.iter().map(|grammar| grammar.meter()).collect(),
        }
    }

    /// Those that narrow what rhythms can be written.
    pub(super) fn grammar_hints(&self) -> Vec<Hint> {
        [self.meter_hint(), self.grammar_hint(), self.shortest_hint(), self.tuplets_hint()]
            .into_iter()
            .flatten()
            .collect()
    }

    /// Those that say where beats and bar lines fall. A long list of downbeats is cut short.
    pub(super) fn timing_hints(&self) -> Vec<Hint> {
        let downbeats = self.downbeats.iter().take(4).map(|&moment| Hint::downbeat(moment));
        [self.tempo_hint(), self.swing_hint(), self.pickup_hint()]
            .into_iter()
            .flatten()
            .chain(downbeats)
            .collect()
    }

    fn meter_hint(&self) -> Option<Hint> {
        self.meter.map(|meter| Hint::new("meter", meter))
    }

    fn grammar_hint(&self) -> Option<Hint> {
        let meters: Vec<String> =
            self.grammars.iter().map(|grammar| grammar.meter().to_string()).collect();
        (!meters.is_empty()).then(|| Hint::new("grammar", format!("(in {})", meters.join(", "))))
    }

    fn tempo_hint(&self) -> Option<Hint> {
        self.tempo.as_ref().map(|tempo| match (tempo.start(), tempo.end()) {
            (slowest, fastest) if slowest == fastest => Hint::new("tempo", slowest),
            (slowest, fastest) => Hint::new("tempo", format!("{slowest}-{fastest}")),
        })
    }

    /// In quarter notes if that is a short number, and else as a part of a whole note.
    fn pickup_hint(&self) -> Option<Hint> {
        self.pickup.map(|pickup| match pickup.as_fraction() {
            (_, 1 | 2 | 4) => Hint::new("pickup", pickup.quarters()),
            (count, parts) => Hint::new("pickup", num_rational::Ratio::new(count, parts * 4)),
        })
    }

    fn shortest_hint(&self) -> Option<Hint> {
        self.shortest.map(|value| Hint::new("shortest", value))
    }

    fn tuplets_hint(&self) -> Option<Hint> {
        (!self.tuplets).then(|| Hint::new("no-tuplets", ""))
    }

    fn swing_hint(&self) -> Option<Hint> {
        let by_style = self
            .style
            .filter(|&style| style == Style::Swing)
            .map(|style| Hint::new("style", style));
        by_style.or(self.swing.then(|| Hint::new("swing", "")))
    }

    fn excerpt_hints(&self) -> [Option<Hint>; 2] {
        [self.from.map(|from| Hint::new("from", from)), self.to.map(|to| Hint::new("to", to))]
    }
}
