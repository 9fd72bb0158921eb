//! Ranges, salvage and live pipes.

use std::io::{BufRead, BufReader, Write};

use crate::file_systems::failing;
use crate::sandbox::{
    Finished, LARGE, SMALL_CHUNK, Sandbox, can, packed, packed_in_small_chunks, wait_for,
};
use crate::{data, handmade};

#[test]
fn a_range_comes_from_a_file_or_a_pipe() {
    let sandbox = Sandbox::new();
    let data = data::text(4_800_000);
    sandbox.write(
        "x.huf",
        [
            packed_in_small_chunks(&data[..LARGE]),
            packed(&data[LARGE..]),
        ]
        .concat(),
    );
    let end = data.len();
    for (flags, range) in [
        ("--length 5", 0..5),
        ("--offset 1M --length 2M", 1 << 20..3 << 20),
        ("--offset 4799990", end - 10..end),
        ("--offset 4799990 --length 1T", end - 10..end),
        ("--offset 1G", 0..0),
        ("--offset 3 --length 0", 0..0),
        (
            "--offset 3M --length 1K --max-size 1K",
            3 << 20..(3 << 20) + 1024,
        ),
    ] {
        for script in ["huff d -c x.huf", "huff -d < <(cat x.huf)"] {
            assert!(
                sandbox.ok(&format!("{script} {flags}")) == data[range.clone()],
                "{script} {flags}"
            );
        }
    }
    let after_a_prefix = "cat <(echo) x.huf > y; { read; huff -d --offset 4799990; } < y; rm y";
    assert_eq!(sandbox.ok(after_a_prefix), data[end - 10..]);
    let finished = sandbox.run("huff d --rm --length 3 x.huf");
    assert!(finished.0.status.success() && finished.stderr().contains("warning: x: holds only"));
    assert_eq!(sandbox.read("x"), data[..3]);
    sandbox.ok("huff d -qf --length 3 x.huf; huff d -f --length 3 x.huf -o x");
    assert_eq!(sandbox.names(), ["x", "x.huf"]);
    for script in [
        "huff -d --offset 4M < cut",
        "huff -d --offset 4M < <(cat cut)",
    ] {
        sandbox
            .run(&format!("head -c 100000 x.huf > cut; {script}"))
            .fails(&["cut short", "byte 100000,"]);
    }
}

/// The commands are taken from the manual, with this machine for each host.
#[test]
fn the_manuals_recipe_spreads_a_file_over_hosts() {
    let sandbox = Sandbox::new();
    let data = data::mixed(3_600_000);
    if can(
        "run GNU parallel",
        sandbox
            .run("parallel --version | grep GNU")
            .0
            .status
            .success(),
    ) {
        let manual = include_str!("../../docs/recipes.md");
        let recipe = manual
            .split("```sh\n")
            .find(|block| block.contains("--pipepart"))
            .unwrap();
        let recipe = recipe
            .split("```")
            .next()
            .unwrap()
            .replace("host1,host2", ":")
            .replace("<< 30", "<< 20");
        sandbox.write("big", &data);
        sandbox.ok(&format!("export PARALLEL_HOME=$PWD; {recipe}"));
        assert!(sandbox.read("big.copy") == data);
        assert!(
            String::from_utf8(sandbox.ok("huff list --json big.huf"))
                .unwrap()
                .contains("\"streams\": 4")
        );
    }
}

#[test]
fn salvage_lists_the_loss_keeps_both_files_and_fails() {
    let sandbox = Sandbox::new();
    let data = data::text(LARGE);
    let mut file = packed_in_small_chunks(&data);
    sandbox.write("x.huf", &file);
    assert!(sandbox.ok("huff d --salvage --rm x.huf; cat x; rm x") == data);

    let middle = file.len() / 2;
    file[middle] ^= 1;
    sandbox.write("x.huf", &file);
    sandbox.run("huff d x.huf").fails(&["damaged", "--salvage"]);
    let finished = sandbox.run("huff d --salvage --rm x.huf");
    assert_eq!(
        (finished.0.status.code(), sandbox.names().len()),
        (Some(1), 2)
    );
    let message = finished.stderr();
    let words: Vec<_> = message
        .split("lost bytes ")
        .nth(1)
        .unwrap()
        .split(' ')
        .collect();
    let [first, last] = [words[0], words[2]].map(|number| number.parse::<usize>().unwrap());
    let mut expected = data.clone();
    expected[first..=last].fill(0);
    assert!(sandbox.read("x") == expected && last + 1 - first == SMALL_CHUNK);

    sandbox
        .run("echo plain > y.huf; huff d --salvage y.huf")
        .fails(&["not a huff stream"]);
    assert!(!sandbox.path("y").exists());
}

#[test]
fn salvage_gives_the_original_of_a_resumed_download() {
    let sandbox = Sandbox::new();
    let data = data::text(LARGE);
    let file = packed_in_small_chunks(&data);
    let [resumed, cut] = [file.len() / 4, file.len() * 3 / 4];
    sandbox.write("x.huf", [&file[..cut], &file[resumed..]].concat());
    let finished = sandbox.run("cat x.huf | huff -d --salvage");
    let message = finished.stderr();
    assert!(finished.0.stdout == data, "{message}");
    assert!(message.contains("nothing seems to be lost") && message.contains("repeat chunks"));
    assert!(finished.0.status.code() == Some(1) && !message.contains("lost bytes"));
}

#[test]
fn salvage_puts_swapped_chunks_in_place_wherever_the_output_can_seek() {
    let sandbox = Sandbox::new();
    // The zeros make holes in a file, also where it ends when huff goes back.
    let piece = |byte| [vec![byte; 20_000], vec![0; 50_000]].concat();
    let pieces = [1, 2, 3, 4].map(piece);
    let mut framer = handmade::Framer::new(handmade::LATEST);
    let [a, b, c, d] = [0, 1, 2, 3].map(|index| framer.stored(&pieces[index], index == 3));
    sandbox.write("x.huf", [framer.magic(), a, c, b, d].concat());
    let salvage = "huff -d --salvage x.huf";
    for script in [
        format!("{salvage} || cat x"),
        format!("{salvage} --no-sparse -o y || cat y"),
        format!("{{ echo; {salvage} -c; }} > y || tail -c +2 y"),
    ] {
        let finished = sandbox.run(&script);
        assert!(finished.0.stdout == pieces.concat(), "{script}");
        assert!(finished.stderr().contains("were put in their places"));
    }
    let mut expected = pieces;
    expected[1].fill(0);
    for script in [
        format!("{salvage} -c"),
        format!("{salvage} -c >> z || cat z"),
    ] {
        let finished = sandbox.run(&script);
        assert!(finished.0.stdout == expected.concat(), "{script}");
        assert!(finished.stderr().contains("-o FILE puts them"));
    }
}

#[test]
fn salvage_names_the_limit_on_zeros_and_the_size_that_lifts_it() {
    let sandbox = Sandbox::new();
    let mut framer = handmade::Framer::new(handmade::LATEST);
    let start = [framer.magic(), framer.stored(b"start", false)].concat();
    let tail = framer.at(5 << 30).stored(b"end", true);
    let size = (5_u64 << 30) + 3;
    for file in [[start, tail.clone()].concat(), tail] {
        sandbox.write("x.huf", file);
        let message = sandbox.run("huff -dc --salvage x.huf").stderr();
        let advice = format!("limit on zeros; a --max-size of at least {size}");
        assert!(message.contains(&advice), "{message}");
        assert!(!message.contains("nothing seems") && !message.contains("not a huff"));
        let script = format!("huff -dc --salvage --max-size {size} x.huf > /dev/null");
        let message = sandbox.run(&script).stderr();
        assert!(
            message.ends_with("all that was found intact was written\n"),
            "{message}"
        );
    }
}

#[test]
fn a_damaged_first_checksum_is_not_blamed_on_the_second_chunk_alone() {
    let sandbox = Sandbox::new();
    let mut framer = handmade::Framer::new(handmade::LATEST);
    let chunks = [false, true].map(|is_last| framer.stored(b"line", is_last));
    let mut file = [framer.magic(), chunks.concat()].concat();
    file[7] ^= 1;
    sandbox.write("x.huf", file);
    for command in ["list", "-dc --offset 5"] {
        let finished = sandbox.run(&format!("huff {command} x.huf"));
        finished.fails(&["either it or the chunk at byte 4"]);
    }
}

#[test]
fn each_line_of_a_live_pipe_comes_through() {
    let sandbox = Sandbox::new();
    let mut child = sandbox
        .shell("huff --flush-after 20 | huff -d")
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for line in ["one", "two", "three"] {
        writeln!(child.stdin.as_mut().unwrap(), "{line}").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), line);
    }
    Finished::of(child).succeeds();

    sandbox.write("a", data::mixed(3 * LARGE));
    sandbox.ok("cat a | huff --flush-after 0 | huff -d | cmp - a");
}

#[test]
fn salvage_goes_on_past_what_cannot_be_read() {
    const CHUNK: usize = 256 << 10;
    let sandbox = Sandbox::new();
    let data = data::noise(48 * CHUNK);
    sandbox.write("a", &data);
    sandbox.ok("huff -0 a -o x.huf");
    // The first read takes 32 chunks. A read that fails is tried again, a page at a time.
    for (reads, report, lost) in [
        ("2", "a read failed", 0..0),
        ("2..5", "cannot read bytes 8396800 to 8409087,", 32..33),
        ("2+", "cannot read bytes 8396800 to 125", 32..48),
    ] {
        let Some(strace) = failing(&sandbox, &[&format!("read:error=EIO:when={reads}")]) else {
            return;
        };
        let finished = sandbox.run(&format!(
            "{strace} -P \"$PWD/x.huf\" huff -df --salvage x.huf"
        ));
        let message = finished.stderr();
        assert_eq!(finished.0.status.code(), Some(1), "{message}");
        assert!(
            message.contains(report) && message.contains("Input/output error"),
            "{message}"
        );
        let mut expected = data.clone();
        let mut out = sandbox.read("x");
        expected[lost.start * CHUNK..lost.end * CHUNK].fill(0);
        out.resize(data.len(), 0);
        assert!(out == expected, "{reads}");
    }
}

#[test]
fn the_stream_of_a_writer_that_was_started_again_is_named_and_salvaged() {
    use std::io::Write;
    let sandbox = Sandbox::new();
    for len in [3000, 256 << 10] {
        let before = crate::data::log(len);
        let after = crate::data::text(5000);
        let mut killed = huff::Encoder::new(Vec::new(), &huff::Options::default());
        killed
            .write_all(&before)
            .and_then(|()| killed.flush())
            .unwrap();
        let first = killed.abandon();
        sandbox.write("x.huf", [first.clone(), packed(&after)].concat());
        let place = format!("followed by another one, at byte {}", first.len());
        for command in ["-dc", "test"] {
            sandbox.run(&format!("huff {command} x.huf")).fails(&[
                "x.huf",
                &place,
                "--salvage reads both",
            ]);
        }
        assert!(sandbox.run("huff -dc --salvage x.huf").0.stdout == [before, after].concat());
    }
}

#[test]
fn salvage_reads_each_run_of_a_writer_that_is_always_killed() {
    let sandbox = Sandbox::new();
    let mut lines = Vec::new();
    for run in 0..3 {
        let script = "exec huff --flush-after 1 >> x.huf";
        let mut writer = sandbox.shell(script).spawn().unwrap();
        for number in 0..3 {
            let line = format!("run {run}, line {number}\n");
            writer
                .stdin
                .as_mut()
                .unwrap()
                .write_all(line.as_bytes())
                .unwrap();
            lines.extend(line.bytes());
            wait_for(|| (sandbox.run("huff -dc --salvage x.huf").0.stdout == lines).then_some(()));
        }
        writer.kill().unwrap();
        writer.wait().unwrap();
    }
    let message = sandbox.run("huff -dc --salvage x.huf").stderr();
    assert_eq!(
        message.matches("lost an unknown number").count(),
        3,
        "{message}"
    );
    assert!(message.ends_with("all that was found intact was written\n"));
}

#[test]
fn salvage_gets_all_between_two_damaged_places() {
    let sandbox = Sandbox::new();
    sandbox.ok("seq 1000000 > s; huff -0 s");
    let data = sandbox.read("s");
    let file = sandbox.read("s.huf");
    let salvaged = |damage: &dyn Fn(&mut Vec<u8>)| {
        let mut file = file.clone();
        file[..512].fill(0);
        damage(&mut file);
        sandbox.write("x.huf", file);
        sandbox.run("huff -dc --salvage x.huf").0.stdout
    };
    let mut expected = data.clone();
    expected[..SMALL_CHUNK].fill(0);
    let whole_chunks = data.len() / SMALL_CHUNK * SMALL_CHUNK;
    assert!(salvaged(&|file| file.truncate(file.len() - 1000)) == expected[..whole_chunks]);

    let out = salvaged(&|file| file[2_000_000..2_150_000].fill(0));
    assert_eq!(out.len(), data.len());
    let pairs = out.chunks(SMALL_CHUNK).zip(expected.chunks(SMALL_CHUNK));
    let lost = Vec::from_iter(pairs.filter(|(ours, theirs)| ours != theirs));
    assert!(
        lost.len() <= 3
            && lost
                .iter()
                .all(|(ours, _)| ours.iter().all(|&byte| byte == 0))
    );
}

#[test]
fn salvage_names_what_it_leaves_out_so_that_it_can_be_cut_out() {
    let sandbox = Sandbox::new();
    let inner = data::noise(3000);
    let contents = [&[1; 100][..], &packed(&inner), &[1; 100]].concat();
    let mut file = handmade::stream(&contents, &handmade::stored(&contents));
    file[50] = 2;
    sandbox.write("x.huf", file);
    let message = sandbox.run("huff -d --salvage x.huf").stderr();
    assert!(
        message.ends_with("intact and not left out was written\n"),
        "{message}"
    );
    let words = Vec::from_iter(message.split("left out bytes ").nth(1).unwrap().split(' '));
    let first = words[0];
    let last = words[2];
    let cut_out =
        format!("head -c $(({last} + 1)) x.huf | tail -c +$(({first} + 1)) | huff -d --salvage");
    assert!(sandbox.ok(&cut_out) == inner);
}

#[cfg(target_os = "linux")]
#[test]
fn salvage_takes_no_memory_on_the_word_of_a_long_header() {
    let sandbox = Sandbox::new();
    // Chunks that claim 128 MiB, though their payload is one empty block. The last also states a position of 2^56.
    let header = b"\x80\x00LC\x80\x80\x80\x80\x01\x02sum!";
    let data = data::text(5000);
    for (version, place) in [
        (4, &b"\0"[..]),
        (5, b""),
        (5, b"\x80\x80\x80\x80\x80\x80\x80\x80\x01whom"),
    ] {
        let liar = [&b"\xB7HF"[..], &[version], header, place, b"\x01\0"].concat();
        sandbox.write("x.huf", [liar, packed(&data)].concat());
        let finished = sandbox.run("ulimit -v 100000; exec huff -dc --salvage x.huf");
        assert!(finished.0.stdout == data, "{}", finished.stderr());
    }
}
