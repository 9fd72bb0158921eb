//! What open encoders hold. It is alone in its process, so that no other test's memory counts.

#![cfg(target_os = "linux")]

use std::io::{self, Write};

use huff::{Encoder, Options};

fn resident_kib() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let figure = status
        .split("VmRSS:")
        .nth(1)
        .and_then(|rest| rest.split_whitespace().next());
    figure.unwrap().parse().unwrap()
}

#[test]
fn hundreds_of_encoders_hold_little_more_than_their_chunks() {
    const COUNT: usize = 200;
    let options = Options::default().threads(1).chunk_size(256 << 10);
    let lines = String::from_iter((0..30_000).map(|line| format!("line {}\n", line * line % 9973)));
    let opened = |flushes: bool| {
        let before = resident_kib();
        let mut encoders = Vec::new();
        for _ in 0..COUNT {
            let mut encoder = Encoder::new(io::sink(), &options);
            encoder.write_all(lines.as_bytes()).unwrap();
            if flushes {
                encoder.flush().unwrap();
            }
            encoders.push(encoder);
        }
        resident_kib().saturating_sub(before) / COUNT
    };
    assert!(lines.len() > 256 << 10);
    let [flushed, collecting] = [true, false].map(opened);
    assert!(
        flushed < 64 && collecting < 512,
        "{flushed} and {collecting} KiB each"
    );
}
