//! What must hold for any reference and any patch. The fuzz targets and the seeded tests both run these.

#![allow(dead_code, reason = "each fuzz target uses one")]

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use huff::{Error, Options, Reference};

use crate::{handmade, second_decoder};

/// Too long to be taken whole, and with a short last page.
static OLD: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut noise = 1_u32;
    let next = |_| {
        noise = noise.wrapping_mul(69_069).wrapping_add(1);
        (noise >> 24) as u8
    };
    (0..1_100_000).map(next).collect()
});

pub fn against(reference: &Reference) -> Options {
    Options::default().threads(1).reference(reference)
}

/// Has some bytes for so many reads, and others from then on.
pub struct Changing {
    bytes: Cursor<Vec<u8>>,
    later: Option<Vec<u8>>,
    reads_left: Arc<AtomicUsize>,
}

impl Changing {
    /// Also returns the count of reads until the change, which is set when the reference has been opened.
    pub fn reference(first: &[u8], later: &[u8]) -> (Reference, Arc<AtomicUsize>) {
        let reads_left = Arc::new(AtomicUsize::new(usize::MAX));
        let reader = Self {
            bytes: Cursor::new(first.to_vec()),
            later: Some(later.to_vec()),
            reads_left: reads_left.clone(),
        };
        (Reference::from_reader(reader).unwrap(), reads_left)
    }
}

impl Read for Changing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.reads_left.fetch_sub(1, Ordering::Relaxed) == 0
            && let Some(later) = self.later.take()
        {
            *self.bytes.get_mut() = later;
        }
        self.bytes.read(buffer)
    }
}

impl Seek for Changing {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}

/// A patch comes back through both decoders. With a reference that is wrong, short or changing, each way gives an error or the right bytes.
///
/// The first bytes of `input` pick the size of the reference and its fault. Each four after them are a copy from it, and a new byte.
pub fn any_reference_is_safe(input: &[u8]) {
    let [size, fault, place, reads, edits @ ..] = input else {
        return;
    };
    let old = &OLD[..OLD.len() >> (size % 4 * 7)];
    let mut new = Vec::new();
    for &[high, low, len, byte] in edits.as_chunks().0.iter().take(100) {
        let start = (old.len() * usize::from(u16::from_be_bytes([high, low]))) >> u16::BITS;
        new.extend(old[start..].iter().take(usize::from(len).pow(2) / 4));
        new.push(byte);
    }
    let level = u32::from(size / 4 % 6);
    let options = against(&Reference::from_bytes(old)).level(level);
    let mut patch = Vec::new();
    huff::compress(&new[..], &mut patch, &options).unwrap();
    assert!(patch.len() <= new.len() + 16 + new.len() / 10_000);
    assert!(decoded(&patch, &options).unwrap() == new);
    assert!(second_decoder::decode_file_against(&patch, old).unwrap() == new);

    let mut wrong = old.to_vec();
    let place = (old.len() * usize::from(*place)) >> u8::BITS;
    match fault % 3 {
        0 => wrong.truncate(place),
        1 => wrong
            .iter_mut()
            .skip(place)
            .take(1)
            .for_each(|byte| *byte ^= 1),
        _ => wrong[place..].reverse(),
    }
    let changing = || {
        let (reference, reads_left) = Changing::reference(old, &wrong);
        reads_left.store((*reads).into(), Ordering::Relaxed);
        against(&reference).level(level)
    };
    for options in [against(&Reference::from_bytes(&wrong[..])), changing()] {
        match decoded(&patch, &options) {
            Ok(out) => assert!(out == new),
            Err(error) => assert!(error.to_string().contains("reference"), "{error}"),
        }
    }
    let mut patch = Vec::new();
    match huff::compress(&new[..], &mut patch, &changing()) {
        Ok(_) => assert!(decoded(&patch, &options).unwrap() == new),
        Err(error) => assert!(matches!(error, Error::ReadReference(_)), "{error}"),
    }
}

/// The two decoders agree on a patch block, whatever pages it names. `input` is its length in two bytes, and then its body.
pub fn decoders_agree_on_patches(input: &[u8]) {
    static OPTIONS: LazyLock<Options> = LazyLock::new(|| against(&Reference::from_bytes(&OLD[..])));
    let Some((&size, body)) = input.split_first_chunk() else {
        return;
    };
    let size = usize::from(u16::from_le_bytes(size));
    let block = handmade::block(handmade::PATCH, handmade::REST, body);
    let payload = [handmade::fingerprint(&OLD), block].concat();
    let version = handmade::LATEST.into();
    let expected = second_decoder::decode_payload_against(&payload, size, version, &OLD)
        .filter(|_| payload.len() <= size + second_decoder::MAX_EXCESS);
    let file = handmade::stream(expected.as_deref().unwrap_or(&vec![0; size]), &payload);
    match decoded(&file, &OPTIONS) {
        Ok(out) => assert!(Some(out) == expected),
        Err(error) => assert!(
            expected.is_none() && !error.to_string().contains("checksum"),
            "{error}"
        ),
    }
}

/// An input for [`decoders_agree_on_patches`] that they accept: what huff makes of some copies.
pub fn sound_patch_block() -> Vec<u8> {
    let new = [
        &OLD[900_000..902_000],
        b"new",
        &OLD[5000..9000],
        &OLD[1_099_000..],
    ]
    .concat();
    let mut file = Vec::new();
    huff::compress_into(&new, &mut file, &against(&Reference::from_bytes(&OLD[..])));
    let start = [handmade::fingerprint(&OLD), vec![handmade::PATCH as u8]].concat();
    let at = file.windows(start.len()).position(|bytes| bytes == start);
    let body = &file[at.unwrap() + start.len()..];
    [&(new.len() as u16).to_le_bytes(), body].concat()
}

pub fn decoded(file: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    huff::decompress_into(file, &mut out, options).map(|_| out)
}
