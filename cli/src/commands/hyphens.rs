//! Options whose values begin with a hyphen, as a reason or an id may.

use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command, ValueHint};

/// Parses this process's arguments, and exits if they are wrong.
pub fn parse(command: Command) -> ArgMatches {
    let mut command = with_any_values(command);
    command.build();
    let words = Vec::from_iter(std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()));
    if let Some([option, value]) = option_without_its_value(&command, &words) {
        let problem = format!("{option} has no value. If {value} is its value, write {option}={value}");
        command.error(ErrorKind::InvalidValue, problem).exit();
    }
    command.get_matches()
}

/// A path can be written as `./-name`.
fn with_any_values(command: Command) -> Command {
    let allow = |argument: Arg| {
        let is_an_option = !argument.is_positional() && argument.get_action().takes_values();
        if is_an_option && argument.get_value_hint() != ValueHint::AnyPath {
            argument.allow_hyphen_values(true)
        } else {
            argument
        }
    };
    command.mut_args(allow).mut_subcommands(with_any_values)
}

/// With an empty variable, `--also $NAME --dry-run` would otherwise take the last word for its value, and run for real.
fn option_without_its_value<'a>(command: &Command, words: &'a [String]) -> Option<&'a [String; 2]> {
    if let Some(subcommand) = words.first().and_then(|name| command.find_subcommand(name)) {
        return option_without_its_value(subcommand, &words[1..]);
    }
    let option = |word: &str| {
        let is_long = |long| word.strip_prefix("--") == Some(long);
        let is_short = |short| word == format!("-{short}");
        command
            .get_arguments()
            .find(|known| known.get_long().is_some_and(is_long) || known.get_short().is_some_and(is_short))
    };
    words.array_windows().find(|[first, second]| {
        option(first).is_some_and(|option| option.get_action().takes_values())
            && second.split('=').next().and_then(option).is_some()
    })
}
