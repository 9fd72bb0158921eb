//! Seeded data of the kinds that people compress. The benchmarks use it too.

#![allow(dead_code, reason = "each test and benchmark uses its own selection")]

use fastrand::Rng;

pub struct Kind {
    pub name: &'static str,
    pub generate: fn(usize) -> Vec<u8>,
}

macro_rules! kinds {
    ($($name:ident),*) => { &[$(Kind { name: stringify!($name), generate: $name }),*] };
}

pub const KINDS: &[Kind] = kinds![
    text,
    log,
    genome,
    noise,
    sparse,
    weights_f32,
    weights_bf16,
    series_f64,
    timestamps,
    prices,
    audio_8,
    audio_16,
    stereo_16,
    stereo_24,
    utf16,
    scan,
    photo,
    grid,
    records,
    csv,
    fastq,
    fasta,
    json,
    hashes,
    x86,
    arm64,
    mixed
];

/// The first `len` bytes of the pieces that `piece` makes.
pub fn pieces<P: AsRef<[u8]>>(len: usize, mut piece: impl FnMut(&mut Rng) -> P) -> Vec<u8> {
    let mut rng = Rng::with_seed(0x4855_4646);
    let mut data = Vec::with_capacity(len);
    while data.len() < len {
        data.extend_from_slice(piece(&mut rng).as_ref());
    }
    data.truncate(len);
    data
}

/// Amounts of money as float64, a few of which are missing.
pub fn prices(len: usize) -> Vec<u8> {
    let mut cents = 500_000;
    pieces(len, |rng| {
        cents += rng.i32(-40..=40);
        let is_missing = rng.usize(..50) == 0;
        if is_missing {
            f64::NAN
        } else {
            f64::from(cents) / 100.0
        }
        .to_le_bytes()
    })
}

/// Roughly normal, with mean 0 and deviation 1.
fn bell(rng: &mut Rng) -> f64 {
    (rng.f64() + rng.f64() + rng.f64() - 1.5) * 2.0
}

/// A number below `limit`, small ones much more often.
fn skewed(rng: &mut Rng, limit: usize) -> usize {
    let a = rng.f64();
    let b = rng.f64();
    let c = rng.f64();
    (a * b * c * limit as f64) as usize
}

/// Made-up words, in sentences.
pub fn text(len: usize) -> Vec<u8> {
    const LETTERS: &[u8] = b"etaoinshrdlcumwfgypbvkjxqzETAOINSHRDLCUMWFGYPBVKJXQZ";
    pieces(len, |rng| {
        let mut spelling = Rng::with_seed(skewed(rng, 5000) as u64);
        let mut word: Vec<u8> = (0..spelling.usize(2..9))
            .map(|_| LETTERS[skewed(&mut spelling, 52)])
            .collect();
        word.extend(if rng.usize(..12) == 0 { ".\n" } else { " " }.bytes());
        word
    })
}

pub fn log(len: usize) -> Vec<u8> {
    let mut time = 1_700_000_000;
    pieces(len, |rng| {
        time += rng.u64(..3);
        let path = ["/", "/login", "/api/v1/items", "/static/app.js"][skewed(rng, 4)];
        let status = [200, 304, 404, 500][skewed(rng, 4)];
        format!(
            "{time} INFO request path={path} user={} status={status} ms={}\n",
            skewed(rng, 900),
            skewed(rng, 300)
        )
    })
}

pub fn genome(len: usize) -> Vec<u8> {
    pieces(len, |rng| {
        std::array::from_fn::<_, 71, _>(|i| {
            if i == 70 {
                b'\n'
            } else {
                b"ACGT"[rng.usize(..4)]
            }
        })
    })
}

pub fn noise(len: usize) -> Vec<u8> {
    pieces(len, |rng| rng.u64(..).to_le_bytes())
}

/// Zeros, with any other byte now and then.
pub fn sparse(len: usize) -> Vec<u8> {
    pieces(len, |rng| {
        [if rng.usize(..300) == 0 { rng.u8(..) } else { 0 }]
    })
}

pub fn weights_f32(len: usize) -> Vec<u8> {
    pieces(len, |rng| ((bell(rng) * 0.05) as f32).to_le_bytes())
}

pub fn weights_bf16(len: usize) -> Vec<u8> {
    pieces(len, |rng| {
        ((((bell(rng) * 0.05) as f32).to_bits() >> 16) as u16).to_le_bytes()
    })
}

pub fn series_f64(len: usize) -> Vec<u8> {
    let mut value = 1000.0_f64;
    pieces(len, |rng| {
        value += bell(rng) * 0.001;
        value.to_le_bytes()
    })
}

pub fn timestamps(len: usize) -> Vec<u8> {
    let mut microseconds = 1_700_000_000_000_000_u64;
    pieces(len, |rng| {
        microseconds += 1000 + rng.u64(..16);
        microseconds.to_le_bytes()
    })
}

/// Signed samples of `width` bytes: for each channel, its own tone and a little noise.
pub fn audio(len: usize, width: usize, channels: usize) -> Vec<u8> {
    let loudness = (1_u64 << (8 * width - 2)) as f64;
    let mut index = 0;
    pieces(len, |rng| {
        index += 1;
        let phase =
            (index / channels) as f64 * (0.0031 + 0.0013 * (index % channels) as f64) % 2.0 - 1.0;
        let tone = 4.0 * phase * (1.0 - phase.abs());
        (((tone + bell(rng) * 0.002) * loudness) as i64).to_le_bytes()[..width].to_vec()
    })
}

pub fn audio_8(len: usize) -> Vec<u8> {
    audio(len, 1, 1)
}

pub fn audio_16(len: usize) -> Vec<u8> {
    audio(len, 2, 1)
}

pub fn stereo_16(len: usize) -> Vec<u8> {
    audio(len, 2, 2)
}

pub fn stereo_24(len: usize) -> Vec<u8> {
    audio(len, 3, 2)
}

pub fn utf16(len: usize) -> Vec<u8> {
    text(len)
        .into_iter()
        .flat_map(|byte| [byte, 0])
        .take(len)
        .collect()
}

/// A smooth landscape around 0.5, with edges in it that run down the rows.
fn landscape(x: usize, y: usize) -> f64 {
    let wave = |t: f64| {
        let phase = t % 2.0 - 1.0;
        4.0 * phase * (1.0 - phase.abs())
    };
    0.5 + 0.2 * wave(x as f64 / 90.0 + y as f64 / 140.0) + 0.02 * Rng::with_seed(x as u64).f64()
}

/// Rows of `row` pixels, each made by `pixel` from a height.
pub fn image<P: AsRef<[u8]>>(
    len: usize,
    row: usize,
    pixel: impl Fn(f64, &mut Rng) -> P,
) -> Vec<u8> {
    let mut places = (0..).map(|index| landscape(index % row, index / row));
    pieces(len, |rng| pixel(places.next().unwrap(), rng))
}

/// 12-bit big-endian pixels.
pub fn scan(len: usize) -> Vec<u8> {
    image(len, 300, |height, rng| {
        ((4000.0 * height + 2.0 * bell(rng)) as u16).to_be_bytes()
    })
}

/// Three colours with the same grain.
pub fn photo(len: usize) -> Vec<u8> {
    image(len, 411, |height, rng| {
        let light = 200.0 * height + 0.3 * bell(rng);
        [0.0, 20.0, 45.0].map(|tint| (light + tint) as u8)
    })
}

/// Temperatures with two decimals in big-endian floats, and a mark where one is missing.
pub fn grid(len: usize) -> Vec<u8> {
    image(len, 180, |height, rng| {
        let degrees = ((height - 0.5) * 3000.0 + bell(rng)).round() as f32 / 100.0;
        if height > 0.75 { -1e10 } else { degrees }.to_be_bytes()
    })
}

/// Records of `size` bytes, in which each four are a slow counter, a constant or noise.
pub fn records_of(len: usize, size: usize) -> Vec<u8> {
    let mut fields: Vec<u32> = (0..size.div_ceil(4) as u64)
        .map(|seed| Rng::with_seed(seed).u32(..))
        .collect();
    pieces(len, |rng| {
        for (index, field) in fields.iter_mut().enumerate() {
            *field =
                field.wrapping_add([rng.u32(..4), 0, rng.u32(..), rng.u32(..300), 0][index % 5]);
        }
        fields
            .iter()
            .flat_map(|field| field.to_le_bytes())
            .take(size)
            .collect::<Vec<_>>()
    })
}

pub fn records(len: usize) -> Vec<u8> {
    records_of(len, 104)
}

/// The cells of one row after another: a counter, a place, a reading, a signed change, a padded code and a word.
pub fn rows() -> impl Iterator<Item = Vec<String>> {
    let mut rng = Rng::with_seed(5);
    let mut reading = 50_000_i64;
    (0_usize..).map(move |index| {
        let change = rng.i64(-20..=20);
        reading = (reading + change).abs();
        vec![
            (1000 + index).to_string(),
            ["Oslo", "Lima", "Cape Town", "Hanoi"][index / 300 % 4].into(),
            format!("{}.{:02}", reading / 100, reading % 100),
            change.to_string(),
            format!("{:05}", rng.u32(..500)),
            ["ok", "ok", "ok", "late"][rng.usize(..4)].into(),
        ]
    })
}

pub fn csv(len: usize) -> Vec<u8> {
    let mut rows = rows();
    pieces(len, |_| rows.next().unwrap().join(",") + "\n")
}

fn letters(rng: &mut Rng, len: usize, alphabet: &[u8]) -> String {
    (0..len)
        .map(|_| char::from(alphabet[rng.usize(..alphabet.len())]))
        .collect()
}

pub fn fastq(len: usize) -> Vec<u8> {
    let mut place = 0;
    pieces(len, |rng| {
        place += rng.u32(..50);
        let bases = letters(rng, 100, b"ACGT");
        let qualities = letters(rng, 100, b"JJJJJF@:");
        format!(
            "@RUN7:{}:{place} 1:N\n{bases}\n+\n{qualities}\n",
            rng.u32(..30_000)
        )
    })
}

pub fn fasta(len: usize) -> Vec<u8> {
    let mut number = 0;
    pieces(len, |rng| {
        number += 1;
        let lines = [60, 60, rng.usize(1..60)].map(|len| letters(rng, len, b"ACGU") + "\n");
        format!(">seq{number} made up\n{}", lines.concat())
    })
}

/// Records of two kinds on one line, with numbers in several spellings.
pub fn json(len: usize) -> Vec<u8> {
    let mut id = 0;
    pieces(len, |rng| {
        id += 1;
        let rest = if rng.bool() {
            format!("\"load\":{:.2}", 3.0 + bell(rng))
        } else {
            format!("\"peer\":\"10.0.{}.{}\"", rng.u8(..3), skewed(rng, 256))
        };
        format!("{{\"id\":{id},\"bytes\":{},{rest}}},", rng.u16(..))
    })
}

/// Like a lock file: names, each with a checksum in hexadecimal.
pub fn hashes(len: usize) -> Vec<u8> {
    pieces(len, |rng| {
        let name_len = rng.usize(3..12);
        let name = letters(rng, name_len, b"etaoinshr-");
        format!("name = {name}\nchecksum = {:032x}\n\n", rng.u128(..))
    })
}

/// A call, a jump or a load of an address, each with the distance to its target, or else one of a few hundred short idioms.
enum Instruction {
    Call(i32),
    Jump(i32),
    Address(i32),
    Idiom(Rng),
}

fn instruction(rng: &mut Rng, position: usize) -> Instruction {
    let distance_to = |target: usize| target as i32 - position as i32;
    match rng.usize(..10) {
        0 | 1 => Instruction::Call(distance_to(1168 * skewed(rng, 400))),
        2 => Instruction::Jump(4 * rng.i32(-100..400)),
        3 => Instruction::Address(distance_to(6_000_000 + 520 * skewed(rng, 900))),
        _ => Instruction::Idiom(Rng::with_seed(skewed(rng, 300) as u64)),
    }
}

/// Like the code of a 64-bit program for x86.
pub fn x86(len: usize) -> Vec<u8> {
    let mut position = 0;
    pieces(len, |rng| {
        let with = |opcode: &[u8], distance: i32| [opcode, &distance.to_le_bytes()].concat();
        let bytes = match instruction(rng, position) {
            Instruction::Call(distance) => with(&[0xE8], distance),
            Instruction::Jump(distance) => with(&[0x0F, 0x84], distance),
            Instruction::Address(distance) => with(&[0x48, 0x8D, 0x3D], distance),
            Instruction::Idiom(mut idiom) => {
                let moves =
                    (0..idiom.usize(1..5)).map(|_| [0x48, idiom.u8(0x88..0x8C), idiom.u8(..)]);
                moves.flatten().collect()
            }
        };
        position += bytes.len();
        bytes
    })
}

pub fn arm64(len: usize) -> Vec<u8> {
    let mut position = 0;
    pieces(len, |rng| {
        let branch = |opcode: u32, distance: i32| opcode << 26 | (distance / 4) as u32 & 0x3FF_FFFF;
        let words = match instruction(rng, position) {
            Instruction::Call(distance) => vec![branch(0x25, distance)],
            Instruction::Jump(distance) => vec![branch(0x05, distance)],
            Instruction::Address(distance) => {
                let page_of = |byte: i32| byte as u32 >> 12;
                let pages =
                    page_of(position as i32 + distance).wrapping_sub(page_of(position as i32));
                vec![0x9000_0001 | (pages % 4) << 29 | (pages / 4 % (1 << 19)) << 5]
            }
            Instruction::Idiom(mut idiom) => {
                Vec::from_iter((0..idiom.usize(1..4)).map(|_| 0xF900_0000 | idiom.u32(..1 << 16)))
            }
        };
        position += 4 * words.len();
        Vec::from_iter(words.into_iter().flat_map(u32::to_le_bytes))
    })
}

/// Like an archive: files of several kinds and odd sizes, one after the other.
pub fn mixed(len: usize) -> Vec<u8> {
    let mut files = [text, weights_f32, noise, |len| vec![0; len], stereo_16, log]
        .into_iter()
        .cycle();
    pieces(len, |rng| {
        files.next().unwrap()(rng.usize(len / 12..=len / 6 + 1))
    })
}
