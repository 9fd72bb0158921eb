//! The flags `-1` to `-9`, of which the last one given counts.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

const FLAGS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

#[derive(Clone, Copy)]
pub struct Level(pub u32);

impl Args for Level {
    fn augment_args(command: Command) -> Command {
        command.args(('1'..='9').zip(FLAGS).map(|(digit, id)| {
            let flag = Arg::new(id)
                .short(digit)
                .action(ArgAction::SetTrue)
                .overrides_with_all(FLAGS);
            match digit {
                '1' => flag.long("fast").help("Pure Huffman coding (the default)"),
                '9' => flag
                    .long("best")
                    .help("-2 to -9 also search for repeats, with growing effort"),
                _ => flag.hide(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Level {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = (1..).zip(FLAGS).find(|(_, id)| matches.get_flag(id));
        Ok(Self(given.map_or(1, |(level, _)| level)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
