//! Every hint is obeyed, on free playing and on grids, and a true one changes no more than it must.

use fastrand::Rng;
use swparse::{Correction, Options, Style as Feel, Tapper, Time};

use crate::judge::{Score, Verdict, all_variants_pass, measures, most_variants_pass};
use crate::smf::Smf;
use crate::tune::{Played, SONG, TICKS, Tune, WALTZ, between, in_order, note};

/// A song or a waltz: played freely, played to a click, or sequenced.
struct Take {
    played: Vec<Played>,
    midi: Vec<u8>,
    beats: u8,
    tempo: f64,
}

impl Take {
    fn new(random: &mut Rng) -> Take {
        let (style, beats) = if random.bool() { (&WALTZ, 3) } else { (&SONG, 4) };
        let tune = Tune::of(style, 12, random);
        let tempo = f64::from(random.u8(76..116));
        let header = |played: &[Played]| {
            Smf::new(tempo)
                .event(0, 0.0, &[0xff, 0x58, 4, beats, 2, 24, 8])
                .play(1, 0, played)
                .bytes()
        };
        let mut played = tune.exactly(tempo);
        let midi = match random.u8(..3) {
            0 => header(&played),
            1 => {
                played.iter_mut().for_each(|note| note.time += between(0.0, 0.03, random));
                header(&played)
            }
            _ => {
                played = tune.freely(tempo, 0.5, random);
                Smf::recording(&played)
            }
        };
        Take { played: in_order(played), midi, beats, tempo }
    }

    fn meter(&self, denominator: u8) -> Option<swparse::Meter> {
        swparse::Meter::new(self.beats, denominator)
    }

    /// The moments of the notes that are so many ticks into a period.
    fn moments(&self, ticks: i64, period: i64) -> Vec<f64> {
        let mut notes: Vec<&Played> = self.played.iter().collect();
        notes.retain(|note| note.written.unwrap().onset % period == ticks);
        notes.dedup_by_key(|note| note.written.unwrap().onset);
        notes.iter().map(|note| note.time).collect()
    }

    fn bar(&self) -> i64 {
        i64::from(self.beats) * TICKS
    }

    /// The same notes, with every bar line so much later.
    fn shifted(&self, ticks: i64) -> Vec<Played> {
        let mut played = self.played.clone();
        for written in played.iter_mut().filter_map(|note| note.written.as_mut()) {
            written.position = (written.position - ticks).rem_euclid(self.bar());
        }
        played
    }
}

fn starts_a_bar(score: &Score, moment: f64) -> Verdict {
    let is_there =
        |note: &&serde_json::Value| (note["time"].as_f64().unwrap() - moment).abs() < 0.002;
    score.has(
        score.list("notes").iter().find(is_there).unwrap()["position"] == "0",
        "no bar starts there",
    )
}

#[test]
fn a_true_hint_keeps_a_right_reading() {
    let hints: [fn(&Take, &mut Options); 6] = [
        |take, options| options.meter = take.meter(4),
        |take, options| options.tempo = Some(0.9 * take.tempo..=1.1 * take.tempo),
        |_, options| options.pickup = Some(Time::ZERO),
        |take, options| options.downbeats = take.moments(0, 4 * take.bar()),
        |take, options| options.taps = take.moments(0, take.bar()),
        |_, options| options.style = Some(Feel::Classical),
    ];
    all_variants_pass(|random| {
        let take = Take::new(random);
        let is_right = Score::of(&take.midi).is_plainly(&take.played).is_ok();
        let hinted = |hint: &fn(&Take, &mut Options)| {
            Score::with(&take.midi, |options| hint(&take, options))
        };
        hints.iter().filter(|_| is_right).try_for_each(|hint| hinted(hint).is_plainly(&take.played))
    });
}

#[test]
fn to_be_told_the_meter_and_the_tempo_that_it_found_changes_nothing() {
    all_variants_pass(|random| {
        // Notes at random, so that the reading is a close call.
        let mut time = 0.0;
        let played = Vec::from_iter((0..80).map(|_| {
            time += between(0.15, 0.6, random);
            note(time, 0.14, random.u8(55..80))
        }));
        let midi = Smf::recording(&played);
        let found = Score::of(&midi);
        let [meter] = found.runs("meter")[..] else { return Ok(()) };
        let tempo = found.json["tempo"].as_f64().unwrap();
        let told = Score::with(&midi, |options| {
            options.meter = meter.parse().ok();
            options.tempo = Some(tempo..=tempo);
        });
        told.has(measures(&told.xml) == measures(&found.xml), "other bars")
    });
}

#[test]
fn a_hint_that_only_respells_keeps_the_bar_lines() {
    all_variants_pass(|random| {
        let take = Take::new(random);
        if Score::of(&take.midi).is_plainly(&take.played).is_err() {
            return Ok(());
        }
        let meter = match (take.beats, random.u8(..3)) {
            (3, way) => take.meter([2, 8, 8][usize::from(way)]),
            (_, way) => swparse::Meter::new(2, [2, 4, 4][usize::from(way)]),
        };
        let score = Score::with(&take.midi, |options| options.meter = meter);
        score.has(score.runs("meter") == [meter.unwrap().to_string()], "another meter")?;
        take.moments(0, take.bar())
            .into_iter()
            .try_for_each(|moment| starts_a_bar(&score, moment))?;
        score.follows(&take.played, 1..=1)
    });
}

#[test]
fn a_bar_line_in_mid_bar_moves_the_others_and_no_note() {
    most_variants_pass(|random| {
        let take = Take::new(random);
        let ticks = if take.beats == 4 { 2 * TICKS } else { TICKS * random.i64(1..3) };
        let moment = take.moments(ticks, take.bar())[random.usize(..3)];
        let by_pickup = random.u8(..3) == 0;
        let score = Score::with(&take.midi, |options| {
            options.meter = take.meter(4).filter(|_| by_pickup || random.bool());
            options.pickup = Time::from_quarters(ticks, TICKS).filter(|_| by_pickup);
            options.tempo = Some(take.tempo..=take.tempo).filter(|_| by_pickup);
            options.downbeats.extend((!by_pickup).then_some(moment));
        });
        starts_a_bar(&score, moment)?;
        score.follows(&take.shifted(ticks), 1..=1)
    });
}

#[test]
fn any_note_starts_a_bar_or_a_new_meter_on_request() {
    all_variants_pass(|random| {
        let take = Take::new(random);
        let moment = take.played[random.usize(30..take.played.len() - 10)].time;
        let changes = random.bool();
        let score = Score::with(&take.midi, |options| match changes {
            true => options.meter_changes.push((moment, "5/4".parse().unwrap())),
            false => options.downbeats.push(moment),
        });
        starts_a_bar(&score, moment)?;
        let change = score
            .list("bars")
            .iter()
            .find(|bar| bar["meter"] == "5/4")
            .map(|bar| bar["time"].as_f64().unwrap());
        score.has(
            !changes || change.is_some_and(|at| (at - moment).abs() < 0.06),
            "the meter changes elsewhere",
        )?;
        // On a grid there is no bar to warp, so every note stays where it was played.
        let onsets = |score: &Score| -> Vec<f64> {
            let quarters = |note: &serde_json::Value| crate::judge::quarters(&note["onset"]);
            score
                .list("notes")
                .windows(2)
                .map(|pair| quarters(&pair[1]) - quarters(&pair[0]))
                .collect()
        };
        let plain = Score::of(&take.midi);
        score.has(
            plain.json["grid"] == "free" || onsets(&score) == onsets(&plain),
            "a note was dragged",
        )
    });
}

#[test]
fn uneven_taps_draw_the_bars() {
    most_variants_pass(|random| {
        let take = Take::new(random);
        // The player's own bars, which the music does not suggest.
        let ticks = if take.beats == 4 { 2 * TICKS } else { TICKS } * random.i64(0..2);
        let lag = between(0.0, 0.08, random);
        let mut taps: Vec<f64> = take
            .moments(ticks, take.bar())
            .iter()
            .map(|at| at + lag + between(0.0, 0.07, random))
            .collect();
        taps.remove(random.usize(2..6));
        taps.push(taps[7] + 0.09);
        let score = Score::with(&take.midi, |options| {
            options.meter = take.meter(4);
            options.taps = taps;
        });
        score.has(!score.warns("taps"), "a warning")?;
        score.follows(&take.shifted(ticks), 1..=1)
    });
}

/// A song in four with some bars in three, and a tap on each of its downbeats or beats.
fn tapped_in_two_meters(ticks_a_tap: i64, random: &mut Rng) -> (Vec<Played>, Vec<f64>) {
    let [before, between_them] = [(); 2].map(|()| random.usize(3..6));
    let tune = Tune::new(random).with(&SONG, before, random).with(&WALTZ, 1, random);
    let tune = tune.with(&SONG, between_them, random).with(&WALTZ, 2, random);
    let tune = tune.with(&SONG, 4, random).closed();
    let played = in_order(tune.freely(between(76.0, 116.0, random), 0.5, random));
    let is_tapped = |note: &&Played| note.written.unwrap().position % ticks_a_tap == 0;
    let mut tapped = Vec::from_iter(played.iter().filter(is_tapped));
    tapped.dedup_by_key(|note| note.written.unwrap().onset);
    let taps = tapped.iter().map(|note| note.time + between(0.0, 0.07, random)).collect();
    (played, taps)
}

#[test]
fn no_taps_bring_in_a_grammar_that_was_not_given() {
    all_variants_pass(|random| {
        let (played, taps) =
            tapped_in_two_meters(if random.bool() { TICKS } else { 4 * TICKS }, random);
        let beats = if random.bool() { vec![4] } else { vec![4, 2] };
        let meters =
            Vec::from_iter(beats.iter().filter_map(|&beats| swparse::Meter::new(beats, 4)));
        let score = Score::with(&Smf::recording(&played), |options| {
            options.grammars =
                meters.iter().map(|&meter| options.model.grammar(meter, Feel::Classical)).collect();
            options.taps = taps;
        });
        let is_given = |written: &&str| meters.iter().any(|meter| meter.to_string() == *written);
        score.has(score.runs("meter").iter().all(is_given), "only the given meters")
    });
}

#[test]
fn taps_draw_bars_of_other_lengths_with_a_meter_or_without() {
    most_variants_pass(|random| {
        let (played, taps) = tapped_in_two_meters(4 * TICKS, random);
        let meter = swparse::Meter::new(4, 4).filter(|_| random.bool());
        let score = Score::with(&Smf::recording(&played), |options| {
            options.meter = meter;
            options.taps = taps;
        });
        score.follows(&played, 5..=5)
    });
}

#[test]
fn slow_taps_on_every_other_beat_are_bars() {
    most_variants_pass(|random| {
        let tempo = between(60.0, 80.0, random);
        let played = in_order(Tune::of(&SONG, 12, random).freely(tempo, 0.5, random));
        let take = Take { midi: Smf::recording(&played), played, beats: 4, tempo };
        let score = Score::with(&take.midi, |options| {
            options.meter = take.meter(4);
            options.taps = take.moments(0, 2 * TICKS);
        });
        score.has(score.list("bars").len() >= 24, "the taps were taken for beats")
    });
}

#[test]
fn taps_on_every_beat_hold_a_tune_whose_tempo_lurches() {
    most_variants_pass(|random| {
        let mut played = in_order(Tune::of(&WALTZ, 16, random).exactly(60.0));
        let mut beats = vec![1.0];
        while (beats.len() as f64) < played[played.len() - 1].release + 2.0 {
            beats.push(beats[beats.len() - 1] + between(0.45, 0.8, random));
        }
        let warped = |beat: f64| {
            let [from, to] = [0, 1].map(|next| beats[beat as usize + next]);
            from + beat.fract() * (to - from)
        };
        for note in &mut played {
            [note.time, note.release] = [note.time, note.release].map(warped);
        }
        let take = Take { midi: Smf::recording(&played), played, beats: 3, tempo: 100.0 };
        let score = Score::with(&take.midi, |options| {
            options.meter = take.meter(4);
            options.taps = take.moments(0, TICKS);
        });
        score.follows(&take.played, 1..=1)
    });
}

#[test]
fn taps_may_be_on_every_beat_or_in_the_recording() {
    most_variants_pass(|random| {
        let tune = Tune::of(&WALTZ, 16, random);
        let tempo = between(70.0, 120.0, random);
        let played = tune.freely(tempo, 0.5, random);
        let take = Take { played, midi: Vec::new(), beats: 3, tempo };
        let taps = take.moments(0, if random.bool() { TICKS } else { 3 * TICKS });
        let mut smf = Smf::new(120.0);
        let tapper = random.choice([Tapper::Key(21), Tapper::Sustain]).unwrap();
        smf.play(1, 0, &take.played);
        for &time in &taps {
            match tapper {
                Tapper::Sustain => smf.pedal(1, &[(time, time + 0.1)]),
                _ => smf.play(
                    1,
                    0,
                    &[Played { time, release: time + 0.1, pitch: 21, velocity: 60, written: None }],
                ),
            };
        }
        let line = format!("hints 1\ntaps with {tapper}\n");
        let score = Score::with(&smf.bytes(), |options| {
            options.corrections = Correction::read_all(line.as_bytes()).unwrap()
        });
        assert_eq!(score.list("notes").len(), take.played.len());
        assert_eq!(
            score.list("left_out").len(),
            if tapper == Tapper::Sustain { 0 } else { taps.len() }
        );
        assert!(!score.xml.contains("<pedal"));
        score.has(
            score.runs("meter") == ["3/4"] && !score.warns("taps"),
            "another meter, or a warning",
        )?;
        score.is_plainly(&take.played)
    });
}

#[test]
fn what_cannot_be_obeyed_gets_a_word() {
    all_variants_pass(|random| {
        let take = Take::new(random);
        let coarse = Score::with(&take.midi, |options| options.shortest = Some(1));
        let distinct =
            |score: &Score| score.list("notes").chunk_by(|a, b| a["onset"] == b["onset"]).count();
        let all_apart = distinct(&coarse) >= distinct(&Score::of(&take.midi));
        coarse.has(all_apart || coarse.warns("`shortest`"), "onsets were merged in silence")?;

        let long = Score::with(&take.midi, |options| options.pickup = Time::from_quarters(5, 1));
        long.has(long.list("bars")[0]["duration"] == "5", "the pickup wrapped")?;

        let hasty = Score::with(&take.midi, |options| options.tempo = Some(400.0..=400.0));
        let barring = &hasty.json["barring"];
        hasty.has(
            barring["confidence"].as_f64().unwrap() >= 0.6 || barring["doubt"].is_string(),
            "no doubt",
        )?;

        let taps = (0..12).map(|_| between(1.0, 20.0, random)).collect();
        let tapped = Score::with(&take.midi, |options| options.taps = taps);
        tapped.has(
            tapped.warns("taps") || tapped.json["barring"]["doubt"].is_string(),
            "stray taps went unremarked",
        )
    });
}
