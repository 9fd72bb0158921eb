//! Awkward file names, in outputs and in messages.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::sandbox::{Finished, Sandbox, packed, text};

#[test]
fn awkward_names_round_trip() {
    let longest = [b'n'; 251];
    for name in [
        &b"two words"[..],
        b"-dash",
        b"caf\xe9",
        b"new\nline",
        b".hidden",
        b"dot.",
        &longest,
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(OsStr::from_bytes(name), text());
        for (command, name) in [("c", name.to_vec()), ("d", [name, b".huf"].concat())] {
            Finished(
                sandbox
                    .huff()
                    .args([command, "--rm", "--"])
                    .arg(OsStr::from_bytes(&name))
                    .output()
                    .unwrap(),
            )
            .succeeds();
            assert_eq!(sandbox.names().len(), 1);
        }
        assert_eq!(sandbox.read(OsStr::from_bytes(name)), text());
    }
}

#[test]
fn a_name_with_no_room_for_the_suffix_is_an_error() {
    let sandbox = Sandbox::new();
    let name = "n".repeat(255);
    sandbox.write(&name, text());
    sandbox
        .run(&format!("huff c --rm {name}"))
        .fails(&["too long"]);
    assert_eq!(sandbox.names(), [name]);
}

#[test]
fn the_suffix_may_be_upper_case_but_not_missing() {
    let sandbox = Sandbox::new();
    for name in ["X.HUF", "y.bin", ".huf", "..huf"] {
        sandbox.write(name, packed(&text()));
    }
    assert_eq!(sandbox.ok("huff d X.HUF; cat X"), text());
    assert_eq!(sandbox.ok("mv X.HUF Z.Ä; huff d -S .ä Z.Ä; cat Z"), text());
    for name in ["y.bin", ".huf", "..huf"] {
        sandbox
            .run(&format!("huff d {name}"))
            .fails(&[name, "-o", "-c"]);
    }
}

#[test]
fn control_characters_are_escaped_in_messages() {
    let finished = Sandbox::new().run(r"huff c $'a\e[2J\nb\xff'");
    finished.fails(&[r"a\u{1b}[2J\nb\xff: No such file"]);
}
