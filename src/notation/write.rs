//! From a piece's tones to its score: the passes that draw what the others have decided.

use std::borrow::Cow;

use super::band::{accents, choir, lyrics, transpose};
use super::catalogue::{self, Kind};
use super::context::Context;
use super::form::{self, Section};
use super::layout::grouping::Grouping;
use super::layout::instruments::StaffPlan;
use super::layout::{beams, clefs, crossings, stems};
use super::lead::{singer, slashes};
use super::locate;
use super::marks::{self, slurs};
use super::pitch::{Pitches, accidentals};
use super::repeats::Folding;
use super::rhythm::events::{EventWriter, Names};
use super::rhythm::pickup;
use super::settings::Settings;
use super::tone::{Satellite, Tone};
use super::voiced::VoicedPart;
use crate::grammar::Grammar;
use crate::music::score::{Edition, Event, Form, Part, ScoreBar, Staff};
use crate::music::{Key, Omission, RoadMap, Score, Time};

/// A piece with all decided but its repeats and its engraving.
pub(super) struct Draft<'a> {
    pub context: Context<'a>,
    pub grammars: &'a [Grammar],
    /// One for each instrument.
    pub parts: Vec<VoicedPart>,
    pub pitches: Pitches,
    /// Those that get letters.
    pub sections: Vec<Section>,
    /// For each played note, whether it is a likely slip, and why it is left out.
    pub slips: Vec<bool>,
    pub omitted: Vec<Option<Omission>>,
}

/// Editors take a short bar for a pickup only if it `opens` the score.
pub(super) fn piece(draft: &Draft, road_map: &RoadMap, settings: &Settings, opens: bool) -> Score {
    let pitches = &draft.pitches;
    let timeline = draft.context.timeline;
    let mut voiced = Vec::from_iter(
        draft.parts.iter().filter(|part| part.staff_plan.is_some()).map(Cow::Borrowed),
    );
    let mut folding = Folding::new(draft.context, road_map);
    if road_map.returns().next().is_some() {
        voiced.iter_mut().for_each(|part| folding.vote(part.to_mut()));
    }
    for part in voiced.iter_mut().filter(|part| part.singers.is_some() && settings.max_voices > 1) {
        choir::double_unisons(&mut part.to_mut().tones);
    }
    let performance = &*pitches.moved(draft.context.performance, &mut voiced);
    let context = Context { performance, ..draft.context };
    let mut all: Vec<Tone> = voiced.iter().flat_map(|part| &part.tones).copied().collect();
    all.sort_by_key(|tone| (tone.onset, tone.pitch));
    let bar_count = context.bar_count(&all);

    let satellites: Vec<Satellite> =
        voiced.iter().flat_map(|part| &part.satellites).copied().collect();
    let mut graces = satellites.clone();
    graces.retain(|satellite| satellite.form == Form::Grace);
    graces.sort_by_key(|grace| (grace.host, grace.note));
    let names = Names { notes: &performance.notes, spellings: &pitches.spellings, graces: &graces };

    let mut bars = Vec::from_iter((0..bar_count).map(|index| {
        let bar = context.bar(index);
        let key = pitches.keys[index.min(pitches.keys.len() - 1)];
        ScoreBar::new(bar.start, bar.meter, key)
    }));
    folding.share_keys(&mut bars);
    let mut writer = EventWriter::new(context, draft.grammars, bar_count);
    let voiced = Vec::from_iter(voiced.iter().filter_map(|part| Some((&**part, part.staff_plan?))));
    let mut parts = Vec::from_iter(
        voiced.iter().map(|&(source, plan)| part(context, source, plan, &mut writer, names)),
    );
    if opens {
        let opening = pickup::opening(context, draft.grammars, names);
        pickup::trim(&mut bars[0], &mut parts, &opening, settings.pickup_bar);
    }
    let labels = mark_form(draft, &folding, road_map, settings, &mut bars);
    if settings.is_reduced() {
        let tune = parts.first().and_then(|part| part.staves[0].voices.first());
        form::break_lines(&mut bars, road_map, tune.map_or(&[], Vec::as_slice));
    }
    let printed = Vec::from_iter(bars.iter().filter(|bar| !folding.hides(bar.start)).copied());
    let grouping = Grouping::of(context, &all);
    for (part, &(source, plan)) in parts.iter_mut().zip(&voiced) {
        let voices = part.staves.iter_mut().flat_map(|staff| &mut staff.voices);
        voices.for_each(|events| events.retain(|event| !folding.hides(event.onset)));
        if !settings.is_reduced() {
            part.doublings = transpose::doublings(
                context,
                source.instrument,
                &source.tones,
                settings.concert_pitch,
            );
        }
        transpose::apply(context, part, &bars);
        let mut staves = std::mem::take(&mut part.staves);
        for (index, staff) in staves.iter_mut().enumerate() {
            let key = |bar: &ScoreBar| part.transposition_at(bar.start).written(bar.key);
            engrave(staff, &printed, &grouping, key);
            clefs::choose(staff, &printed, plan, plan.home(index as u8));
            if let Some(&(from, _)) = pitches.chords.first().filter(|_| settings.is_reduced()) {
                slashes::fill(staff, &printed, from, key);
            }
        }
        part.staves = staves;
        if part.drums || (source.singers.is_some() && settings.max_voices > 1) {
            stems::fix(&mut part.staves[0]);
        }
        if part.drums {
            if settings.expression {
                accents::mark(&performance.notes, &mut part.staves[0]);
            }
            continue;
        }
        accidentals::mark_ornaments(part, &bars, &source.satellites, names);
        lyrics::set(context, part, &folding);
        if settings.expression && !source.tones.is_empty() {
            let played = &draft.parts[source.instrument].tones;
            part.marks = folding.marks(marks::of_part(context, source.instrument, played, &bars));
            slurs::mark(context, &source.likes, &folding.seams(), &mut part.staves[0]);
        }
    }
    let mut notes = locate::notes(&parts, &bars, &satellites, pitches);
    folding.place(&mut notes);
    notes.iter_mut().zip(&draft.slips).for_each(|(note, &slip)| note.slip = slip);
    parts.iter_mut().for_each(|part| crossings::join(part, &printed));
    if settings.is_reduced() && !performance.is_solo() {
        for part in &mut parts {
            part.name =
                if settings.edition == Edition::Chart { "Chords" } else { "Melody" }.to_owned();
            part.program =
                singer::main_player(context, &all).map_or(part.program, |player| player.program);
            part.sound = None;
        }
    }
    Score {
        edition: settings.edition,
        title: settings.title.clone().or_else(|| performance.title.clone()),
        composer: settings.composer.clone(),
        notes,
        marks: folding.marks(marks::of_score(context, &bars, settings.expression)),
        chords: folding.chords(&pitches.chords, &bars),
        labels,
        road_map: road_map.clone(),
        shift: pitches.shift,
        clock: timeline.clock.clone(),
        bars,
        parts,
    }
}

/// Gives the rehearsal marks. Where sections are wanted, the bars show them too.
fn mark_form(
    draft: &Draft,
    folding: &Folding,
    road_map: &RoadMap,
    settings: &Settings,
    bars: &mut [ScoreBar],
) -> Vec<(Time, String)> {
    let mut labels = folding.labels(marks::labels(draft.context, bars));
    labels.extend(form::letters(&draft.sections, bars, road_map));
    for (time, _) in labels.iter().filter(|_| settings.sections) {
        bars[draft.context.bar_index(*time)].opens_section = true;
    }
    labels
}

/// A choir's last bar completes its pickup.
pub(super) fn close(score: &mut Score, drafts: &[Draft]) {
    let [draft] = drafts else { return };
    let [first, .., last] = &score.bars[..] else { return };
    let lead = first.lead;
    let index = score.bars.len() - 1;
    let is_choir = draft.parts.iter().any(|part| part.singers.is_some());
    if is_choir && first.meter == last.meter && !score.road_map.is_echo(index) {
        pickup::complete(&mut score.bars[index], lead, &mut score.parts);
    }
}

fn part(
    context: Context,
    voiced: &VoicedPart,
    plan: StaffPlan,
    writer: &mut EventWriter,
    names: Names,
) -> Part {
    let instrument = &context.performance.instruments[voiced.instrument];
    let mut part = Part {
        instrument: voiced.instrument as u16,
        name: instrument.name.clone(),
        short_name: catalogue::short_name(instrument),
        family: Kind::of(instrument).map(|kind| kind.family),
        program: instrument.program,
        drums: instrument.drums,
        transposition: voiced.transposition,
        doublings: Vec::new(),
        sound: catalogue::sound(instrument),
        staves: writer.staves(plan.staves, &voiced.tones, names),
        marks: Vec::new(),
    };
    voiced.singers.inspect(|singers| singers.name(&mut part));
    part
}

/// Runs the passes that look at one bar of a staff at a time.
fn engrave(
    staff: &mut Staff,
    bars: &[ScoreBar],
    grouping: &Grouping,
    key: impl Fn(&ScoreBar) -> Key,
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
        memory.mark_bar(&voices, &mut staff.heads, key(bar));
    }
    staff.voices.iter_mut().for_each(|voice| beams::thin_tuplet_numbers(voice));
}
