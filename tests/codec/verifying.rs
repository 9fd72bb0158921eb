//! `Options::verify`, against an encoder that is given a bug.

use std::io::Write;

use huff::unstable::with_fault;
use huff::{Encoder, Error};

use crate::defaults::{CHUNK, one_thread, pack};
use crate::{data, unpack};

#[test]
fn verifying_changes_no_byte() {
    for data in [Vec::new(), data::mixed(2 * CHUNK + 5)] {
        let mut packed = Vec::new();
        huff::compress(&data[..], &mut packed, &one_thread().verify(true)).unwrap();
        assert!(packed == pack(&data));
    }
}

#[test]
fn a_fault_in_a_payload_or_a_header_never_gets_out() {
    let data = data::text(3 * CHUNK);
    let faults: [fn(u64, &mut [u8]); 2] = [
        |position, chunk| chunk[chunk.len() / 2] ^= u8::from(position == CHUNK as u64),
        |position, chunk| chunk[0] ^= u8::from(position == CHUNK as u64),
    ];
    for (fault, threads) in faults
        .into_iter()
        .flat_map(|fault| [(fault, 1), (fault, 3)])
    {
        let options = with_fault(&one_thread().threads(threads).verify(true), fault);
        let mut packed = Vec::new();
        let result = huff::compress(&data[..], &mut packed, &options);
        assert!(
            matches!(result, Err(Error::Mismatch { position, .. }) if position == CHUNK as u64)
        );
        assert!(matches!(unpack(&packed), Err(Error::Truncated { .. })));

        packed.clear();
        let mut encoder = Encoder::new(&mut packed, &options);
        let error = encoder
            .write_all(&data)
            .and_then(|()| encoder.finish())
            .unwrap_err();
        assert!(matches!(error.downcast(), Ok(Error::Mismatch { .. })));
        assert!(matches!(unpack(&packed), Err(Error::Truncated { .. })));

        packed.clear();
        huff::compress_into(&data, &mut packed, &options);
        assert!(unpack(&packed).unwrap() == data);
    }
}
