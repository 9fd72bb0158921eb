//! A learner can check the bits that `huff explain` shows against the file that huff writes.

use fastrand::Rng;

use crate::data;
use crate::sandbox::Sandbox;

const EXACT: &str = "exactly this header and these codes";

/// What the report and the file make of one input.
struct Lesson {
    /// The rest of the line that starts with "In the file".
    claim: String,
    /// The bits of the header and of the codes, as `--steps` shows them.
    shown: String,
    file: Vec<u8>,
}

impl Lesson {
    fn new(input: &[u8], level: u32) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("a", input);
        let report = sandbox.ok(&format!("huff explain -{level} --steps a"));
        let report = String::from_utf8(report).unwrap();
        let mut lines = report.lines();
        let claim = lines.find_map(|line| line.strip_prefix("In the file"));
        let steps = lines.skip_while(|line| !line.starts_with("The header is"));
        let rows = steps.take_while(|line| !line.starts_with("What huff compress writes"));
        // Each row of bits follows a row of captions.
        let bit_rows = rows
            .filter(|line| line.starts_with("  "))
            .skip(1)
            .step_by(2);
        Self {
            claim: claim.expect(&report).trim().into(),
            shown: bit_rows.flat_map(str::split_whitespace).collect(),
            file: sandbox.ok(&format!("huff -{level} < a")),
        }
    }

    /// Whether the file ends in a sequential block of just the bits that are shown.
    fn is_in_file(&self) -> bool {
        let padded = format!("{:0<1$}", self.shown, self.shown.len().next_multiple_of(8));
        let file = String::from_iter(self.file.iter().map(|byte| format!("{byte:08b}")));
        !self.shown.is_empty() && file.ends_with(&format!("00000010{padded}"))
    }
}

#[test]
fn level_0_writes_the_textbook_bits_of_mississippi() {
    let lesson = Lesson::new(b"Mississippi", 0);
    let header = "0 101110011 0 0 101001101 101110000 101101001";
    let codes = "100 11 0 0 11 0 0 11 101 101 11";
    assert_eq!(lesson.shown, [header, codes].concat().replace(' ', ""));
    assert!(lesson.is_in_file() && lesson.claim == EXACT);
}

/// Shannon and Fano's code takes 89 bits for these counts, and Huffman's 87.
#[test]
fn level_0_writes_the_textbook_bits_of_five_letters() {
    let counts = [("a", 15), ("b", 7), ("c", 6), ("d", 6), ("e", 5)];
    let text = counts.map(|(letter, count)| letter.repeat(count)).concat();
    let lesson = Lesson::new(text.as_bytes(), 0);
    assert_eq!(lesson.shown.len(), 49 + 87);
    assert!(lesson.is_in_file() && lesson.claim == EXACT);
}

/// Under 512 bytes, from a few letters to many, and from even to skewed.
fn random_text(rng: &mut Rng) -> Vec<u8> {
    let longest = [12, 60, 511][rng.usize(..3)];
    let letters = rng.u8(2..=94);
    let draws = rng.usize(1..=4);
    let len = rng.usize(2..=longest);
    let mut letter = || b'!' + (0..draws).map(|_| rng.u8(..letters)).min().unwrap();
    (0..len).map(|_| letter()).collect()
}

#[test]
fn level_0_writes_what_is_shown_whenever_that_shrinks_a_short_text() {
    let mut rng = Rng::with_seed(1);
    let texts = (0..120).map(|_| random_text(&mut rng));
    let mut shrunk = 0;
    for text in texts.chain([data::text(511)]) {
        let lesson = Lesson::new(&text, 0);
        let shrinks = (1..text.len()).contains(&lesson.shown.len().div_ceil(8));
        assert_eq!(lesson.is_in_file(), shrinks, "{}", text.escape_ascii());
        assert_eq!(lesson.claim == EXACT, shrinks, "{}", text.escape_ascii());
        shrunk += usize::from(shrinks);
    }
    assert!((30..100).contains(&shrunk), "{shrunk}");
}

#[test]
fn at_other_levels_too_the_report_claims_the_bits_only_if_they_are_there() {
    let mut rng = Rng::with_seed(2);
    let mut claims = 0;
    for level in [1, 3].repeat(40) {
        let text = random_text(&mut rng);
        let lesson = Lesson::new(&text, level);
        let is_claimed = lesson.claim == EXACT;
        assert_eq!(lesson.is_in_file(), is_claimed, "{}", text.escape_ascii());
        claims += usize::from(is_claimed);
    }
    assert!(claims > 0);
}

#[test]
fn any_other_file_is_said_to_differ() {
    let digits = data::pieces(200, |rng| [rng.digit(10) as u8]);
    for (input, level, words) in [
        (&data::text(512)[..], 0, "pivoted"),
        (&data::noise(100), 0, "as they are"),
        (b"aaaa", 0, "its count"),
        (b"Mississippi", 3, "built-in tree"),
        (&digits, 3, "the header lists only"),
        (&data::csv(20_000), 3, "lists"),
    ] {
        let claim = Lesson::new(input, level).claim;
        assert!(claim.contains(words), "{claim}");
    }
}
