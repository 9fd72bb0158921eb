//! Writes a compressed tar archive of a directory, and lists it again.
//!
//! `cargo run --example tar_archive -- DIRECTORY ARCHIVE.tar.huf`

use std::fs::File;
use std::io;

fn main() -> io::Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [directory, archive] = &arguments[..] else {
        return Err(io::Error::other("usage: tar_archive DIRECTORY ARCHIVE"));
    };
    let options = huff::Options::default().level(3);

    let mut encoder = huff::Encoder::new(File::create_new(archive)?, &options);
    let mut builder = tar::Builder::new(&mut encoder);
    let built = builder
        .append_dir_all(".", directory)
        .and_then(|()| builder.into_inner());
    if let Err(error) = built {
        // Dropping the encoder would end the stream, and half an archive would pass for a whole one.
        encoder.abandon();
        return Err(error);
    }
    encoder.finish()?.sync_all()?;

    let mut reader = tar::Archive::new(huff::Decoder::new(File::open(archive)?, &options));
    for entry in reader.entries()? {
        let entry = entry?;
        println!("{:>12}  {}", entry.size(), entry.path()?.display());
    }
    // tar stops at its own end mark. Reading on checks the end of the stream too.
    io::copy(&mut reader.into_inner(), &mut io::sink())?;
    Ok(())
}
