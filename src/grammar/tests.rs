use super::*;

#[test]
fn every_meter_has_a_grammar() {
    for upper in (1..=19).chain([32, 61, 62, 63, 64]) {
        for lower in [1, 2, 4, 8, 16, 32, 64] {
            let meter = Meter::of(upper, lower);
            let grammar = Grammar::for_meter(meter);
            assert_eq!(grammar.meter(), meter);
        }
    }
}
