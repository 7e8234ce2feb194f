use super::write;
use crate::music::{Pedal, Time};
use crate::musicxml::read;
use crate::notation::tests::sketch::Sketch;

fn text(sketch: &Sketch) -> String {
    String::from_utf8(write(&sketch.score(), false)).unwrap()
}

#[test]
fn a_title_stays_text() {
    let mut sketch = Sketch::new("4/4", &["C5:4"]);
    sketch.settings.title = Some("<b>&\u{0}é\u{ffff}".into());
    sketch.settings.composer = Some("]]> \"Anon\"".into());
    let text = text(&sketch);
    assert!(text.contains("<work-title>&lt;b&gt;&amp; é </work-title>"), "{text}");
    assert!(text.contains("]]&gt; &quot;Anon&quot;</creator>"), "{text}");
}

#[test]
fn no_tag_touches_the_next() {
    let mut sketch = Sketch::new("3/4", &["D5:1@0.1 xC5:0.53 xD5:0.46 E5:3", "C3+G3:4"]);
    sketch.performance.pedal = vec![Pedal { down: 0.1, up: 2.4, instrument: 0 }];
    let text = text(&sketch);
    assert!(text.contains("<mordent/>") && text.contains("<pedal"), "{text}");
    assert!(!text.contains("><"), "{text}");
}

#[test]
fn a_pickup_is_an_implicit_bar_zero() {
    let text = text(&Sketch::new("3/4", &["r:2 G4:1 C5:3"]).staves(2));
    let pickup = &text[..text.find("<measure number=\"1\">").unwrap()];
    assert!(pickup.contains("<measure number=\"0\" implicit=\"yes\">"));
    assert!(!pickup.contains("measure=\"yes\""));
    assert_eq!(text.matches("light-heavy").count(), 1);
}

#[test]
fn divisions_change_by_the_bar_when_no_one_number_is_small_enough() {
    let bar = |parts: usize| format!("C5:1/{parts} ").repeat(parts);
    let sketch = Sketch::new("1/4", &[&[16, 9, 5, 7, 11].map(bar).concat()]).sequenced();
    let text = text(&sketch);
    let divisions = text.split("<divisions>").skip(1).map(|rest| rest.split('<').next().unwrap());
    assert_eq!(divisions.collect::<Vec<_>>(), ["16", "9", "5", "7", "11"]);
    let onsets: Vec<Time> = read(text.as_bytes()).unwrap().notes.iter().map(|n| n.onset).collect();
    assert!(sketch.timeline.placements.iter().map(|placement| placement.onset).eq(onsets));
}

#[test]
fn the_playback_tempo_counts_whole_quarter_notes() {
    let text = text(&Sketch::new("6/8", &["C5:3/2 D5:3/2 E5:3"]));
    assert!(text.contains("<beat-unit-dot/> <per-minute>67</per-minute>"), "{text}");
    assert!(text.contains("<sound tempo=\"101\"/>"), "{text}");
}
