//! From bars and onsets to a score.
//!
//! The parse says when each note starts. A reader also needs its hand, length, voice and name, and
//! the playing fixes none of these. Each is settled by one pass, which reads the [`Context`] and
//! the results of the passes before it. [`notate`] runs them all.
//!
//! | folder | decides |
//! | --- | --- |
//! | `assign` | ornaments, hands, lengths and voices, which it fills into each [`Tone`] |
//! | `pitch` | keys, note names and accidentals |
//! | `rhythm` | each voice's tree, and the values that draw it |
//! | `layout` | staves, clefs, stems and beams |
//! | `marks` | tempo, dynamics, pedal and articulation |
//! | `band` | drums, lyrics, transposition and the names of parts |
//!
//! `costs` holds the fitted models that `assign` chooses by. Every other tuned number is a constant
//! at the top of the pass that uses it.

pub(crate) mod assign;
mod band;
pub(crate) mod context;
pub(crate) mod costs;
mod join;
mod layout;
mod locate;
mod marks;
mod moments;
pub(crate) mod pitch;
mod rhythm;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod tone;

use assign::likes::Likes;
use assign::ornaments::{self, Satellite};
use assign::{hands, lengths, voices};
use band::catalogue::{self, Kind};
use band::{drums, lyrics, transpose};
use context::Context;
use layout::grouping::Grouping;
use layout::instruments::StaffPlan;
use layout::{beams, clefs, crossings, stems};
use marks::{slurs, touch};
use pitch::{accidentals, keys, spelling};
use rhythm::events::{EventWriter, Names};
use rhythm::pickup;
use tone::Tone;

use crate::grammar::Grammar;
use crate::listen::Evidence;
use crate::music::score::{Event, Form, MAX_VOICES, Part, ScoreBar, Staff, Transposition};
use crate::music::{Key, Performance, Score, Seconds, Time, Timeline};

/// What the user has said about the notation.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// On one staff: 1 to 4.
    pub max_voices: u8,
    /// For keyboards, and for any instrument that plays alone: 1 or 2.
    pub staves: Option<u8>,
    /// Holds through the piece, or up to the first of the changes, which are in order.
    pub key: Option<Key>,
    pub key_changes: Vec<(Seconds, Key)>,
    /// Whether a late first note always makes a pickup bar, as when the user named its length.
    pub pickup_bar: bool,
    pub concert_pitch: bool,
    /// Whether to mark how it was played.
    pub expression: bool,
    /// In place of the file's.
    pub title: Option<String>,
    pub composer: Option<String>,
    pub threads: usize,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            max_voices: MAX_VOICES as u8,
            staves: None,
            key: None,
            key_changes: Vec::new(),
            pickup_bar: false,
            concert_pitch: false,
            expression: true,
            title: None,
            composer: None,
            threads: 1,
        }
    }
}

/// One instrument's notes with their staves, lengths and voices.
struct VoicedPart {
    instrument: usize,
    /// `None` if it plays in no piece.
    staff_plan: Option<StaffPlan>,
    transposition: Transposition,
    /// In order of onset, then pitch.
    tones: Vec<Tone>,
    satellites: Vec<Satellite>,
}

/// One piece, of at least one note, with its parse.
#[derive(Clone, Copy)]
pub(crate) struct Parsed<'a> {
    pub performance: &'a Performance,
    pub timeline: &'a Timeline,
    /// Those that the timeline's bars point to.
    pub grammars: &'a [Grammar],
    pub evidence: Option<&'a Evidence>,
}

/// Writes down one or more pieces of a recording, one after another.
pub(crate) fn notate(pieces: &[Parsed], settings: &Settings) -> Score {
    let contexts = pieces.iter().map(|&Parsed { performance, timeline, evidence, .. }| Context {
        performance,
        timeline,
        evidence,
        threads: settings.threads,
    });
    let mut drafts: Vec<Vec<VoicedPart>> = contexts.clone().map(drafts).collect();
    // Each instrument has the same staves throughout: the most that it needs in any piece.
    for instrument in 0..pieces[0].performance.instruments.len() {
        let playing = contexts
            .clone()
            .zip(&drafts)
            .filter(|(_, drafts)| !drafts[instrument].tones.is_empty());
        let ways = playing.map(|(context, drafts)| {
            let tones = &drafts[instrument].tones;
            (
                StaffPlan::of(context, instrument, tones, settings.staves),
                transpose::of(context, instrument, tones),
            )
        });
        let ways: Vec<_> = ways.collect();
        let plan = ways.iter().map(|way| way.0).max_by_key(|plan| plan.staves);
        let agreed =
            |own: &Transposition| !settings.concert_pitch && ways.iter().all(|way| way.1 == *own);
        let transposition = ways.first().map(|way| way.1).filter(agreed).unwrap_or_default();
        for drafts in &mut drafts {
            (drafts[instrument].staff_plan, drafts[instrument].transposition) =
                (plan, transposition);
        }
    }
    let mut scores = contexts.zip(pieces).zip(drafts).enumerate().map(
        |(index, ((context, piece), mut drafts))| {
            drafts.iter_mut().for_each(|draft| assign(context, draft, settings));
            write(context, piece.grammars, &drafts, settings, index == 0)
        },
    );
    let mut score = scores.next().expect("there is a piece");
    scores.for_each(|piece| join::append(&mut score, piece));
    if settings.staves.is_none() {
        layout::instruments::drop_empty_staves(&mut score);
    }
    score
}

/// Editors take a short bar for a pickup only if it `opens` the score.
fn write(
    context: Context,
    grammars: &[Grammar],
    drafts: &[VoicedPart],
    settings: &Settings,
    opens: bool,
) -> Score {
    let Context { performance, timeline, .. } = context;
    let drafts: Vec<(&VoicedPart, StaffPlan)> =
        drafts.iter().filter_map(|draft| Some((draft, draft.staff_plan?))).collect();
    let mut all: Vec<Tone> = drafts.iter().flat_map(|own| &own.0.tones).copied().collect();
    all.sort_by_key(|tone| (tone.onset, tone.pitch));
    let last = all.iter().map(|tone| tone.end - Time::from_units(1)).max().unwrap_or_default();
    let bar_count = timeline.bars.len().max(context.bar_index(last) + 1);

    let is_pitched = |tone: &&Tone| !context.instrument(tone).drums;
    let pitched: Vec<Tone> = all.iter().filter(is_pitched).copied().collect();
    let tonality = keys::find(context, &pitched, bar_count, settings);
    let satellites: Vec<Satellite> =
        drafts.iter().flat_map(|own| &own.0.satellites).copied().collect();
    let spellings = spelling::name(context, &tonality);
    let graces = satellites.iter().filter(|satellite| satellite.form == Form::Grace);
    let mut graces: Vec<(usize, usize)> = graces.map(|grace| (grace.host, grace.note)).collect();
    graces.sort_unstable();
    let names = Names { notes: &performance.notes, spellings: &spellings, graces: &graces };

    let mut bars: Vec<ScoreBar> = (tonality.signatures.iter().enumerate())
        .map(|(index, &key)| {
            let bar = context.bar(index);
            ScoreBar { start: bar.start, lead: Time::ZERO, meter: bar.meter, key, closes: false }
        })
        .collect();
    let mut writer = EventWriter::new(context, grammars, bar_count);
    let mut parts: Vec<Part> = drafts
        .iter()
        .map(|&(draft, plan)| part(context, draft, plan, &mut writer, names))
        .collect();
    if opens {
        pickup::trim(&mut bars[0], &mut parts, settings.pickup_bar);
    }
    let grouping = Grouping::of(context, &all);
    for (part, &(draft, plan)) in parts.iter_mut().zip(&drafts) {
        transpose::apply(context, part, &bars);
        for (index, staff) in part.staves.iter_mut().enumerate() {
            engrave(staff, &bars, &grouping, part.transposition);
            clefs::choose(staff, &bars, plan, plan.home(index as u8));
        }
        if part.drums {
            drums::set_stems(&mut part.staves[0]);
            continue;
        }
        accidentals::mark_ornaments(part, &bars, &draft.satellites, names);
        lyrics::set(context, part);
        if settings.expression && !draft.tones.is_empty() {
            part.marks = marks::of_part(context, draft.instrument, &draft.tones, &bars);
            slurs::mark(context, &mut part.staves[0]);
        }
    }
    let notes = locate::notes(&parts, &bars, &satellites, &spellings);
    parts.iter_mut().for_each(|part| crossings::join(part, &bars));
    Score {
        title: settings.title.clone().or_else(|| performance.title.clone()),
        composer: settings.composer.clone(),
        notes,
        marks: marks::of_score(context, &bars, settings.expression),
        clock: timeline.clock.clone(),
        bars,
        parts,
    }
}

/// One for each instrument, with its ornaments sorted out.
fn drafts(context: Context) -> Vec<VoicedPart> {
    let mut played = vec![Vec::new(); context.performance.instruments.len()];
    for (index, note) in context.performance.notes.iter().enumerate() {
        played[usize::from(note.instrument)].push(index);
    }
    let draft = |(instrument, notes): (usize, &Vec<usize>)| {
        let (tones, satellites) = match context.performance.instruments[instrument].drums {
            _ if notes.is_empty() => Default::default(),
            true => drums::sort_out(context, notes),
            false => ornaments::sort_out(context, notes),
        };
        VoicedPart {
            instrument,
            staff_plan: None,
            transposition: Transposition::default(),
            tones,
            satellites,
        }
    };
    played.iter().enumerate().map(draft).collect()
}

fn assign(context: Context, draft: &mut VoicedPart, settings: &Settings) {
    let Some(plan) = draft.staff_plan.filter(|_| !draft.tones.is_empty()) else { return };
    if context.performance.instruments[draft.instrument].drums {
        return drums::assign(context, &mut draft.tones, settings.max_voices);
    }
    // The network hears all instruments as one keyboard, so its staves and voices are no part's.
    let alone = context.performance.is_solo();
    let (context, tones) =
        (Context { evidence: context.evidence.filter(|_| alone), ..context }, &mut draft.tones);
    let likes = Likes::of(context, tones);
    if plan.staves == 2 {
        hands::assign(context, &likes, tones);
    }
    let exact = lengths::choose(context, &likes, tones);
    let max_voices = usize::from(settings.max_voices).clamp(1, MAX_VOICES);
    voices::assign(context, &likes, tones, max_voices, exact);
    touch::mark_rolls(context, tones);
    if settings.expression {
        touch::mark(context, tones, &marks::pauses(context));
    }
}

fn part(
    context: Context,
    draft: &VoicedPart,
    plan: StaffPlan,
    writer: &mut EventWriter,
    names: Names,
) -> Part {
    let mut staves = vec![Staff::default(); plan.staves.into()];
    for (index, staff) in staves.iter_mut().enumerate() {
        let mut voices = vec![Vec::new()];
        for tone in draft.tones.iter().filter(|tone| usize::from(tone.staff) == index) {
            voices.resize(voices.len().max(usize::from(tone.voice) + 1), Vec::new());
            voices[usize::from(tone.voice)].push(*tone);
        }
        voices.iter().for_each(|tones| writer.add_voice(staff, tones, names));
    }
    let instrument = &context.performance.instruments[draft.instrument];
    Part {
        instrument: draft.instrument as u16,
        name: instrument.name.clone(),
        short_name: catalogue::short_name(instrument),
        family: Kind::of(instrument).map(|kind| kind.family),
        program: instrument.program,
        drums: instrument.drums,
        transposition: draft.transposition,
        staves,
        marks: Vec::new(),
    }
}

/// Runs the passes that look at one bar of a staff at a time.
fn engrave(
    staff: &mut Staff,
    bars: &[ScoreBar],
    grouping: &Grouping,
    transposition: Transposition,
) {
    let mut remaining: Vec<&mut [Event]> = staff.voices.iter_mut().map(Vec::as_mut_slice).collect();
    let mut voices: Vec<&mut [Event]> = Vec::new();
    let mut memory = accidentals::Memory::default();
    for bar in bars {
        let end = bar.end();
        voices.clear();
        voices.extend(remaining.iter_mut().filter_map(|events| {
            let count = events.iter().take_while(|event| event.onset < end).count();
            events.split_off_mut(..count)
        }));
        voices.iter_mut().for_each(|events| beams::join(events, bar.start, bar.meter, grouping));
        stems::arrange(&mut voices, &staff.heads, bar);
        memory.mark_bar(&voices, &mut staff.heads, transposition.written(bar.key));
    }
    staff.voices.iter_mut().for_each(|voice| beams::thin_tuplet_numbers(voice));
}
