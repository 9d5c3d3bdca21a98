//! The command line.

mod account;
mod apply;
mod ask;
mod audit;
mod check_token;
mod data_key;
mod demo;
mod described;
mod dev;
mod erase;
mod event;
mod exit;
mod gemini_config;
mod hyphens;
mod import;
mod link;
mod listing;
mod progress;
mod prompt;
mod reset_factors;
mod retention;
mod rules;
mod seed_admin;
mod signals;
mod smoke;
mod table;
mod terminal;
mod unlock;
mod users;

use std::io::Write;
use std::process::ExitCode;

use account::AccountArguments;
use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use countersign::ConfigError;
use countersign::internal::base::Env;
use countersign::internal::platform::logging;
use exit::Exit;
use terminal::plain;

use crate::output::tell;

const AFTER_HELP: &str = "\
Examples:
  countersign demo
  countersign dev --data local.db
  countersign dev --actions countersign.json
  countersign apply countersign.json --url https://auth.example.com
  countersign ask deploy --target production --param version=1.4.2 && ./deploy.sh
  countersign event delete-user | sam local invoke DeleteUserFunction --event - --env-vars events/env.json
  ADMIN_EMAIL=you@example.com countersign seed-admin --table TABLE
  countersign check-token --issuer https://id.example.com --audiences CLIENT_ID <token.txt
  countersign import users.csv --table TABLE --dry-run
  countersign audit --table TABLE --event REAUTH_FAILED --from 2026-12-01 --format csv
  countersign audit --table TABLE --target sam@example.com --action delete_user
  countersign erase sam@example.com --table TABLE --dry-run
  countersign smoke https://a1b2c3.execute-api.us-east-1.amazonaws.com --table TABLE
  source <(countersign completions bash)

Exit status:
  0  done
  1  failed
  2  bad arguments or configuration
  `ask` and `apply` have more, which their --help lists";

/// Sudo mode for web applications: run it locally, or operate a deployed stack.
#[derive(Parser)]
#[command(name = "countersign", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Walk through a guarded delete, and a robot's request that a person approves, on a throw-away local stack
    Demo,
    /// Serve the API and the console on this machine, with demo accounts and no AWS
    Dev(dev::Arguments),
    /// Print a function's sample event, with a live session and token from the running `dev`
    Event(event::Arguments),
    /// Give a stack the actions that an application declares in a file
    Apply(apply::Arguments),
    /// Ask as a robot, wait for people to approve, and succeed only by spending their approval
    Ask(ask::Arguments),
    /// Create the first super admin. Run again, it changes nothing
    SeedAdmin(seed_admin::Arguments),
    /// Let an account sign in through your identity provider, in place of its password
    Link(link::Arguments),
    /// Say what a stack would make of your identity provider's token, and which setting would mend it
    CheckToken(check_token::Arguments),
    /// Let an account that failed to sign in or re-authenticate too often try again
    Unlock(AccountArguments),
    /// Remove the passkeys, authenticator app and recovery codes of someone who lost them
    ResetFactors(AccountArguments),
    /// Show the approval rules, or clear them
    #[command(subcommand)]
    Rules(rules::Command),
    /// Create accounts from a CSV or JSON file. It never changes one that exists
    Import(import::Arguments),
    /// Print the users, by address
    Users(users::Arguments),
    /// Print the audit trail, newest first
    Audit(audit::Arguments),
    /// Remove a deleted account's address, name, attributes and clients from every item
    Erase(erase::Arguments),
    /// Set when the audit records that are stored already expire
    Retention(retention::Arguments),
    /// Say which data keys the stored secrets need, and whether an old one can go
    DataKey(data_key::Arguments),
    /// Print the Gemini configuration as JSON, with its API key decrypted
    GeminiConfig(gemini_config::Arguments),
    /// Check a deployment from outside, with throw-away accounts
    Smoke(smoke::Arguments),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

pub fn main() -> ExitCode {
    let matches = hyphens::parse(Arguments::command());
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().build();
    match runtime.map_err(Into::into).and_then(|runtime| runtime.block_on(run(arguments.command))) {
        Ok(()) => ExitCode::SUCCESS,
        // The reader, such as `head`, has all that it wants.
        Err(error)
            if error
                .downcast_ref::<std::io::Error>()
                .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            tell(format_args!("countersign: {}", plain(&format!("{error:#}"))));
            let usual = if error.is::<ConfigError>() { 2 } else { 1 };
            ExitCode::from(error.downcast_ref::<Exit>().map_or(usual, |exit| exit.status))
        }
    }
}

async fn run(command: Command) -> Result<()> {
    // dynoxide warns of every failed condition, which here is ordinary.
    logging::start(&Env::from_process(), std::io::stderr, &["dynoxide"])?;
    match command {
        Command::Demo => demo::run().await,
        Command::Dev(arguments) => dev::run(arguments).await,
        Command::Event(arguments) => event::run(arguments).await,
        Command::Apply(arguments) => apply::run(arguments).await,
        Command::Ask(arguments) => ask::run(arguments).await,
        Command::Rules(command) => rules::run(command).await,
        Command::SeedAdmin(arguments) => seed_admin::run(arguments).await,
        Command::Link(arguments) => link::run(arguments).await,
        Command::CheckToken(arguments) => check_token::run(arguments).await,
        Command::Unlock(arguments) => unlock::run(arguments).await,
        Command::ResetFactors(arguments) => reset_factors::run(arguments).await,
        Command::Import(arguments) => import::run(arguments).await,
        Command::Audit(arguments) => audit::run(arguments).await,
        Command::Users(arguments) => users::run(arguments).await,
        Command::Erase(arguments) => erase::run(arguments).await,
        Command::Retention(arguments) => retention::run(arguments).await,
        Command::DataKey(arguments) => data_key::run(arguments).await,
        Command::GeminiConfig(arguments) => gemini_config::run(arguments).await,
        Command::Smoke(arguments) => smoke::run(arguments).await,
        Command::Completions { shell } => {
            // The generator panics on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "countersign", &mut script);
            Ok(std::io::stdout().write_all(&script)?)
        }
    }
}
