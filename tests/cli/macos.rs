//! What only macOS has: its own access lists and attributes, and names that ignore case.

use crate::sandbox::{Sandbox, can, text};

/// The entries of a file's access list, in one line.
fn list_of(sandbox: &Sandbox, name: &str) -> String {
    let listing = sandbox.ok(&format!("/bin/ls -led {name} | tail -n +2 | xargs"));
    String::from_utf8(listing).unwrap().trim().into()
}

#[test]
fn the_access_list_is_the_inputs_and_not_the_directorys() {
    let sandbox = Sandbox::with_a();
    sandbox.ok("cp a b; /bin/chmod +a 'user:daemon deny read' b
        /bin/chmod +a 'group:everyone allow read,file_inherit' .; huff a b");
    assert_eq!(list_of(&sandbox, "a.huf"), "");
    assert_eq!(list_of(&sandbox, "b.huf"), "0: user:daemon deny read");
}

#[test]
fn a_ban_on_deleting_is_missed_aloud() {
    let sandbox = Sandbox::with_a();
    let finished =
        sandbox.run("/bin/chmod +a 'group:everyone deny delete' a; huff a; /bin/chmod -N a");
    assert!(finished.0.status.success() && finished.stderr().contains("ban on deleting"));
    assert_eq!(sandbox.names(), ["a", "a.huf"]);
}

#[test]
fn extended_attributes_survive_both_directions() {
    let script = "/usr/bin/xattr -w org.example.origin here a
        huff --rm a; huff -d --rm a.huf; /usr/bin/xattr -p org.example.origin a";
    assert_eq!(Sandbox::with_a().ok(script), b"here\n");
}

#[test]
fn no_input_is_replaced_under_another_case() {
    let sandbox = Sandbox::with_a();
    if can("ignore case", sandbox.path("A").exists()) {
        sandbox.run("huff -f a -o A").fails(&["same file"]);
        assert_eq!(sandbox.read("a"), text());
    }
}

#[test]
fn a_pipe_has_nothing_to_sync() {
    let script = "huff -c --synchronous a | huff -d --synchronous";
    assert_eq!(Sandbox::with_a().ok(script), text());
}
