//! The flags `-0` to `-9`, of which the last one given counts, and `HUFF_LEVEL`.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::cli::messages::{Verbosity, printable};

const FLAGS: [&str; 10] = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];
const VARIABLE: &str = "HUFF_LEVEL";
const DEFAULT: u32 = huff::unstable::DEFAULT_LEVEL as u32;
const HIGHEST: u32 = 9;

/// The level that a flag gave, if any.
#[derive(Clone, Copy)]
pub struct Level(Option<u32>);

impl Level {
    /// The flag's level, or else that of the environment, or else the default.
    pub fn resolve(self, verbosity: Verbosity) -> u32 {
        let from_environment = || {
            let text = std::env::var_os(VARIABLE).filter(|text| !text.is_empty())?;
            let level = text.to_str().and_then(parse);
            if level.is_none() {
                let text = printable(text.as_ref());
                verbosity.warn(format_args!(
                    "{VARIABLE} is ignored, as '{text}' is no level"
                ));
            }
            level
        };
        self.0.or_else(from_environment).unwrap_or(DEFAULT)
    }
}

/// A number above the highest level means that level.
pub fn parse(digits: &str) -> Option<u32> {
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| {
        digits
            .parse()
            .map_or(HIGHEST, |level: u32| level.min(HIGHEST))
    })
}

impl Args for Level {
    fn augment_args(command: Command) -> Command {
        let levels = ('0'..='9').zip(FLAGS).map(|(digit, id)| {
            let flag = Arg::new(id)
                .short(digit)
                .action(ArgAction::SetTrue)
                .overrides_with_all(FLAGS);
            match digit {
                '0' => flag.help("Only Huffman coding, of the bytes as they are"),
                '1' => flag
                    .long("fast")
                    .help("The fastest level that finds repeats, numbers and tables"),
                '9' => flag
                    .long("best")
                    .help("-2 to -9 take more and more time to save size. -3 is the default"),
                _ => flag.hide(true),
            }
        });
        // zstd's and xz's flags for more effort. huff's levels need no unlocking.
        let without_effect = [
            Arg::new("ultra").long("ultra"),
            Arg::new("extreme").short('e').long("extreme"),
        ];
        command
            .args(levels)
            .args(without_effect.map(|flag| flag.action(ArgAction::SetTrue).hide(true)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Level {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(
            FLAGS
                .into_iter()
                .find(|id| matches.get_flag(id))
                .and_then(parse),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
