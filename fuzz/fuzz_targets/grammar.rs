//! Any bytes are refused, or give a grammar that can be checked and whose text parses again.
#![no_main]

use swparse::Grammar;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(grammar) = Grammar::parse(bytes) else { return };
    assert_eq!(Grammar::parse(grammar.text().as_bytes()).unwrap().meter(), grammar.meter());
    grammar.check().to_string();
});
