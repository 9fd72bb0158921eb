//! huff against a peer: in memory, on one thread, through the public API.
//!
//! `cargo bench --features bench-peers -- [PATH]...`

#[cfg(feature = "bench-peers")]
mod contest;

#[cfg(feature = "bench-peers")]
fn main() -> anyhow::Result<()> {
    contest::main()
}

/// The peers are written in C. As a dev-dependency they would make `cargo test` need a
/// C compiler, so they are a feature, and a plain `cargo bench` starts again with it.
#[cfg(not(feature = "bench-peers"))]
fn main() -> anyhow::Result<()> {
    let status = std::process::Command::new(env!("CARGO"))
        .args(["bench", "--features=bench-peers", "--bench=memory", "--"])
        .args(std::env::args_os().skip(1).filter(|word| word != "--bench"))
        .status()?;
    anyhow::ensure!(status.success(), "the benchmark failed");
    Ok(())
}
