//! Sizes on the command line, spelled as for `dd` and `head`.

use huff::unstable::CHUNK_SIZES;

/// `K`, `M`, `G` and `T`, alone or with `iB`, are powers of 1024. With `B` they are powers of 1000.
pub fn parse(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str =
        "expected a whole number and an optional unit, such as 500M, 2GiB or 10MB";
    let (digits, unit) = text.split_at(
        text.find(|character: char| !character.is_ascii_digit())
            .unwrap_or(text.len()),
    );
    let unit = unit.to_ascii_uppercase();
    let power = unit
        .chars()
        .next()
        .and_then(|prefix| "KMGT".find(prefix))
        .map(|index| index as u32 + 1);
    let factor = match (power, &unit[usize::from(power.is_some())..]) {
        (None, "" | "B") => 1,
        (Some(power), "" | "I" | "IB") => 1024_u64.pow(power),
        (Some(power), "B") => 1000_u64.pow(power),
        _ => return Err(EXPECTED),
    };
    if digits.is_empty() {
        return Err(EXPECTED);
    }
    digits
        .parse()
        .ok()
        .and_then(|number| factor.checked_mul(number))
        .ok_or("too large")
}

pub fn parse_chunk_size(text: &str) -> Result<usize, &'static str> {
    let size = usize::try_from(parse(text)?)
        .ok()
        .filter(|size| CHUNK_SIZES.contains(size));
    size.ok_or("a chunk must have from 256K to 4M")
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn units_have_their_usual_meanings() {
        for (text, size) in [
            ("0", 0),
            ("12B", 12),
            ("3k", 3072),
            ("500M", 500 << 20),
            ("2GiB", 2 << 30),
            ("10MB", 10_000_000),
        ] {
            assert_eq!(parse(text), Ok(size));
        }
        for text in [
            "",
            "M",
            "-1",
            "1.5G",
            "5X",
            "5é",
            "1MM",
            "20000000T",
            "99999999999999999999",
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
