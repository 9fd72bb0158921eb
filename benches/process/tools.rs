//! The commands that are compared.

pub struct Tool {
    /// Its name and level.
    pub label: String,
    /// Filters, from standard input to standard output.
    pub compress: String,
    pub decompress: String,
}

impl Tool {
    fn new(label: &str, options: &str) -> Self {
        let program = label.split(' ').next().unwrap_or(label);
        let compress = format!("{label} {options}").trim_end().into();
        Self {
            label: label.into(),
            compress,
            decompress: format!("{program} -d {options}"),
        }
    }

    pub fn program(&self) -> &str {
        self.label.split(' ').next().unwrap_or_default()
    }

    pub fn compress_file(&self, input: &str, output: &str) -> String {
        self.on_files(&self.compress, input, output)
    }

    pub fn decompress_file(&self, input: &str, output: &str) -> String {
        self.on_files(&self.decompress, input, output)
    }

    /// huff opens its own files, so that its care for them is in the time.
    fn on_files(&self, filter: &str, input: &str, output: &str) -> String {
        match self.program() {
            "huff" | "zstd" => format!("{filter} {input} -o {output}"),
            _ => format!("{filter} < {input} > {output}"),
        }
    }
}

/// Each tool at its fastest, and a plain copy.
pub fn fastest() -> Vec<Tool> {
    let copy = "dd bs=1M";
    vec![
        Tool::new("huff -1", ""),
        Tool::new("huff -3", ""),
        Tool::new("zstd -3", "-T2"),
        Tool {
            label: copy.into(),
            compress: copy.into(),
            decompress: copy.into(),
        },
        Tool::new("lz4 -1", ""),
        Tool::new("zstd -1", "-T0"),
        Tool::new("pigz -H", ""),
    ]
}

/// On one thread.
pub fn levels() -> Vec<Tool> {
    let huff = [0, 1, 2, 3, 6, 9].map(|level| Tool::new(&format!("huff -{level}"), "-T1"));
    let zstd = [1, 3, 9].map(|level| Tool::new(&format!("zstd -{level}"), "--single-thread"));
    let others = [Tool::new("xz -6", "-T1"), Tool::new("lz4 -1", "")];
    huff.into_iter()
        .chain([Tool::new("gzip -6", "")])
        .chain(zstd)
        .chain(others)
        .collect()
}

/// On one thread, with the filters that xz has for machine code. The one for ARM64 needs xz 5.4.
pub fn for_code() -> Vec<Tool> {
    vec![
        Tool::new("huff -3", "-T1"),
        Tool::new("zstd -3", "--single-thread"),
        Tool::new("xz -6", "-T1"),
        Tool::new("xz --x86", "--lzma2 -T1"),
        Tool::new("xz --arm64", "--lzma2 -T1"),
    ]
}

/// On one thread, apart from the one that says otherwise.
pub fn with_and_without_long() -> Vec<Tool> {
    vec![
        Tool::new("huff", "-T1"),
        Tool::new("huff --long", "-T1"),
        Tool::new("huff --long=1G", "-T1"),
        Tool::new("huff --long=1G -T2", ""),
        Tool::new("zstd -3", "--single-thread"),
        Tool::new("zstd -3 --long", "--single-thread"),
    ]
}

/// Against the file `old`, with one thread that codes.
pub fn with_reference() -> Vec<Tool> {
    vec![
        Tool::new("huff", "-T1 --reference old"),
        Tool::new("zstd -3", "-T1 --patch-from old --memory=2048MB"),
    ]
}
