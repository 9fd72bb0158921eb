//! `huff decompress --salvage` writes what is intact in a damaged file, and says what was lost.

use std::io::{Seek, Write};
use std::ops::Range;

use anyhow::{Result, anyhow, bail};
use huff::unstable::{Loss, TooFar, salvage_seeking};
use huff::{Error, Options};

use crate::cli::batch::Verdict;
use crate::cli::files::failing::Persistent;
use crate::cli::files::reference::is_about_reference;
use crate::cli::messages;
use crate::cli::progress::Progress;

pub fn salvage(
    progress: &Progress,
    writer: impl Write + Seek,
    options: &Options,
) -> Result<Verdict> {
    let name = &progress.input.name;
    let say =
        |line: String| progress.interrupt(|| messages::say(format_args!("huff: {name}: {line}")));
    let mut reader = Persistent::new(progress.input, |Range { start, end }| {
        say(format!(
            "cannot read bytes {start} to {}, which are skipped",
            end - 1
        ))
    });
    let mut has_damage = false;
    let mut has_lost = false;
    let mut zeros = 0;
    let mut has_left_out = false;
    let mut has_too_far = false;
    let report = |loss: Loss| {
        has_damage = true;
        has_lost |= loss.len != Some(0);
        zeros += loss.len.unwrap_or(0);
        has_left_out |= loss.leaves_out();
        has_too_far |= loss.too_far.is_some();
        describe(loss).for_each(say);
    };
    let outcome = salvage_seeking(progress.counting(&mut reader), writer, options, report);
    let written = if has_left_out {
        "all that was found intact and not left out was written"
    } else {
        "all that was found intact was written"
    };
    Ok(match (reader.finish(), outcome) {
        // What could not be read may well have been a stream.
        (Some(cause), Err(Error::Empty | Error::NotHuff { .. })) => {
            return Err(Error::Read(cause).into());
        }
        (None, Err(Error::NotHuff { .. })) if has_too_far => {
            bail!("nothing was written, since every intact chunk lies beyond the limit on zeros")
        }
        // The chunks that need no reference are kept.
        (_, Err(error)) if is_about_reference(&error) && progress.totals().written > zeros => {
            Verdict::Flawed(error.into())
        }
        (_, Err(error)) => return Err(error.into()),
        (Some(cause), Ok(_)) => {
            Verdict::Flawed(anyhow!(cause).context(format!("{written}, but a read failed")))
        }
        (None, Ok(_)) if has_lost || has_left_out => Verdict::Flawed(anyhow!("damaged; {written}")),
        (None, Ok(_)) if has_damage => {
            Verdict::Flawed(anyhow!("damaged, but nothing seems to be lost; {written}"))
        }
        (None, Ok(_)) => Verdict::Good,
    })
}

fn describe(loss: Loss) -> impl Iterator<Item = String> {
    let Loss { offset, start, .. } = loss;
    let lost = match loss.len {
        Some(0) if loss.late.is_some() => "chunks are out of order".into(),
        Some(0) if loss.is_refilled => {
            "the chunks that were missing there came later, and were put in their places".into()
        }
        // Only the end of the input tells whether anything is lost.
        Some(0) => "passed over".into(),
        Some(len) => format!(
            "lost bytes {start} to {} ({len} bytes), written as zeros",
            start + len - 1
        ),
        None => {
            format!("lost an unknown number of bytes from {start} on, with no zeros in their place")
        }
    };
    let left_out = loss.left_out.map(|Range { start, end }| {
        format!(
            "left out bytes {start} to {} of the input ({} bytes): they may hold intact chunks, but none that is known to belong here",
            end - 1,
            end - start
        )
    });
    let too_far = loss.too_far.map(|TooFar { bytes, size }| {
        format!(
            "left out bytes {} to {} of the input: their chunks are intact, but lie beyond the limit on zeros; a --max-size of at least {size} lifts it",
            bytes.start,
            bytes.end - 1
        )
    });
    let late = loss.late.map(|Range { start, end }| {
        format!(
            "left out bytes {start} to {} of the input: their chunks come too late for this output; -o FILE puts them in their places",
            end - 1
        )
    });
    let repeated = loss.repeated.map(|Range { start, end }| {
        format!(
            "bytes {start} to {} of the input repeat chunks that were written already",
            end - 1
        )
    });
    let doubt = loss.doubtful.map(|offset| {
        format!("what starts at byte {offset} is written, but may belong to a compressed file that the damaged part held")
    });
    [
        Some(format!("damage at byte {offset}: {lost}")),
        left_out,
        too_far,
        late,
        repeated,
        doubt,
    ]
    .into_iter()
    .flatten()
}
