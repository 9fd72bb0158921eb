//! No file is replaced without `-f`, and no input even with it.

use crate::sandbox::{Finished, Sandbox, packed, text};

#[test]
fn an_existing_output_needs_force() {
    let sandbox = Sandbox::with_a();
    sandbox.write("a.huf", "older");
    sandbox.run("huff c a").fails(&["a.huf", "exists", "-f"]);
    assert_eq!(sandbox.read("a.huf"), b"older");
    sandbox.ok("huff c -f a");
    assert_eq!(sandbox.read("a.huf"), packed(&text()));
}

#[test]
fn a_link_in_the_way_is_replaced_and_not_followed() {
    let sandbox = Sandbox::with_a();
    sandbox
        .run("ln -s elsewhere a.huf; huff c a")
        .fails(&["exists"]);
    sandbox.write("elsewhere", "precious");
    sandbox.ok("huff c -f a");
    assert!(sandbox.metadata("a.huf").is_file());
    assert_eq!(sandbox.read("elsewhere"), b"precious");
}

#[test]
fn a_file_that_appears_meanwhile_is_not_replaced() {
    let sandbox = Sandbox::new();
    let child = sandbox.start_writing("exec huff c -o out");
    sandbox.write("out", "newcomer");
    Finished::of(child).fails(&["out", "exists"]);
    assert_eq!(sandbox.names(), ["out"]);
    assert_eq!(sandbox.read("out"), b"newcomer");
}

#[test]
fn the_input_is_never_its_own_output() {
    let sandbox = Sandbox::with_a();
    sandbox.ok("ln a hard; ln -s a soft; ln -s a a.huf; ln -s /dev/fd/1 stdout; mkdir d");
    for arguments in [
        "a",
        "a -o a",
        "a -o ./d/../a",
        "a -o hard",
        "a -o soft",
        "soft -o a",
        "-o a < a",
        "-c a >> a",
        "< a >> a",
        "a -o stdout >> a",
    ] {
        sandbox
            .run(&format!("huff c -f --rm {arguments}"))
            .fails(&["same file"]);
        assert_eq!(sandbox.read("a"), text(), "{arguments}");
    }
}

#[test]
fn another_input_is_never_an_output() {
    let sandbox = Sandbox::with_a();
    sandbox.write("a.huf", "precious");
    for files in ["a a.huf", "a.huf a"] {
        sandbox
            .run(&format!("huff c -fq {files}"))
            .fails(&["a.huf", "another input"]);
        assert_eq!(sandbox.read("a.huf"), b"precious");
    }
    assert_eq!(
        sandbox.run("huff c -c a a.huf >> a.huf").0.status.code(),
        Some(1)
    );
    assert_eq!(sandbox.read("a.huf"), b"precious");
}

#[test]
#[cfg(target_os = "linux")]
fn two_inputs_never_share_an_output() {
    let sandbox = Sandbox::new();
    sandbox.write("x.huf", packed(b"first"));
    sandbox.write("x.HUF", packed(b"second"));
    sandbox
        .run("huff d -f --rm x.huf x.HUF")
        .fails(&["just written", "x.HUF"]);
    assert_eq!(sandbox.names(), ["x", "x.HUF"]);
    assert_eq!(sandbox.read("x"), b"first");
}

#[test]
fn a_directory_is_no_output() {
    let sandbox = Sandbox::with_a();
    sandbox
        .run("mkdir d; huff c -f a -o d")
        .fails(&["d: is a directory"]);
    sandbox
        .run("huff c a -o missing/x")
        .fails(&["missing/x", "No such file"]);
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn a_link_to_a_fifo_is_followed_as_the_manual_says() {
    let sandbox = Sandbox::with_a();
    sandbox
        .run("mkfifo fifo; ln -s fifo a.huf; huff a")
        .fails(&["exists"]);
    assert_eq!(sandbox.ok("huff -f a & cat fifo; wait $!"), packed(&text()));
    assert!(sandbox.metadata("a.huf").is_symlink());
}
