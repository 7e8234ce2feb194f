//! Which engraver makes a PDF. Scripts stand in for them.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use crate::sandbox::{Ran, Sandbox, WALTZ};

#[test]
fn the_engraver_is_the_one_that_is_named_or_else_the_first_that_works() {
    let sandbox = Sandbox::with(WALTZ);
    let scripts = [
        ("bin/mscore4", "echo broken >&2; exit 3"),
        ("bin/mscore3", "echo \"%PDF- third $MU_QT_QPA_PLATFORM\" > \"$2\""),
        ("own/engraver", "echo '%PDF- own' > \"$2\""),
    ];
    for (name, script) in scripts {
        sandbox.write(name, format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(sandbox.path(name), Permissions::from_mode(0o755)).unwrap();
    }
    let run = |named: &str| {
        let mut command = sandbox.command("take.mid -f pdf");
        Ran::of(
            command.env_clear().env("PATH", sandbox.path("bin")).env("TRANSCRIBE_PDF", named),
            b"",
        )
    };
    run("own/engraver").succeeds();
    assert_eq!(sandbox.text("take.pdf"), "%PDF- own\n");
    run("mscore4").fails(1, &["mscore4 failed", "broken"]);
    run("none").fails(1, &["TRANSCRIBE_PDF names none"]);
    // A Mac may have a MuseScore that is on no PATH.
    if cfg!(target_os = "linux") {
        run("").succeeds();
        assert_eq!(sandbox.text("take.pdf"), "%PDF- third offscreen\n");
    }
}
