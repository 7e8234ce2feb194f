//! `merge`.

use serde_json::Value;

use crate::sandbox::{AS_WALTZ, PLAIN, Sandbox, WALTZ, fixture};

fn with_takes() -> Sandbox {
    let sandbox = Sandbox::with(WALTZ);
    sandbox.run(&format!("take.mid -o even.mid {AS_WALTZ}")).succeeds();
    sandbox
}

#[test]
fn three_takes_give_the_tunes_score() {
    let sandbox = with_takes();
    sandbox.run(&format!("take.mid -o one.xml {AS_WALTZ}")).succeeds();
    let merge = format!("merge take.mid even.mid take.mid -o all.xml {AS_WALTZ}");
    sandbox.run(&merge).succeeds().says(&["3/4", "a pickup"]);
    let ran = sandbox.run("compare one.xml all.xml --json").succeeds();
    assert_eq!(serde_json::from_slice::<Value>(&ran.stdout).unwrap()["distance"], 0.0);
}

#[test]
fn a_bad_take_is_named_and_nothing_is_written() {
    let sandbox = with_takes();
    sandbox.write("other.mid", fixture(PLAIN));
    sandbox.write("noise.mid", "not MIDI");
    let before = sandbox.files(".");
    sandbox.run("merge take.mid noise.mid -o all.xml").fails(1, &["noise.mid", "MIDI"]);
    sandbox
        .run("merge take.mid other.mid even.mid -o all.xml")
        .fails(1, &["other.mid", "same piece"]);
    sandbox.run("merge take.mid even.mid -o even.mid").fails(1, &["overwrite"]);
    sandbox.run("merge take.mid -o all.xml").fails(2, &["TAKE"]);
    assert_eq!(sandbox.files("."), before);
}
