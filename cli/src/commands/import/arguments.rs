//! The options of `countersign import`.

use std::path::PathBuf;

use countersign::internal::base::input::Email;
use countersign::internal::model::Role;

use crate::commands::table::Table;
use crate::encoding::Decoding;
use crate::import::Field;

#[derive(clap::Args)]
#[command(after_help = "Authenticator secrets need DATA_KEY_SECRET_ARN (the stack's DataKeyArn output) or DATA_KEY.\n\
    With roles of your own, set POLICY_FILE.")]
pub struct Arguments {
    /// CSV, JSON or JSON lines, with an email address for each user
    pub(super) file: PathBuf,
    #[command(flatten)]
    pub(super) table: Table,
    /// Check the file against the table, and write nothing
    #[arg(long)]
    pub(super) dry_run: bool,
    /// Link each account to its row's id at this provider. No password is stored
    #[arg(long, value_name = "URL")]
    pub(super) issuer: Option<String>,
    /// Ignore the file's passwords. Their owners set one by a reset mail
    #[arg(long)]
    pub(super) without_passwords: bool,
    /// Read a column as if it had a usual name, such as gesperrt=banned. May be repeated
    #[arg(long, value_name = "NAME=MEANING", value_parser = column)]
    pub(super) column: Vec<(String, Field)>,
    /// Leave a column unread. May be repeated
    #[arg(long, value_name = "NAME")]
    pub(super) ignore: Vec<String>,
    /// Give one of the policy's roles for one in the file, such as editor=pm. May be repeated
    #[arg(long, value_name = "THEIRS=OURS", value_parser = role)]
    pub(super) role: Vec<(String, Role)>,
    /// Another export of the same people. Whomever it shuts out is shut out here
    #[arg(long, value_name = "FILE")]
    pub(super) statuses: Option<PathBuf>,
    /// Import this address although its account was deleted, or has another now. May be repeated
    #[arg(long, value_name = "EMAIL", value_parser = Email::parse)]
    pub(super) restore: Vec<Email>,
    #[command(flatten)]
    pub(super) decoding: Decoding,
    /// Print each new account as a line of JSON, without its secrets
    #[arg(long)]
    pub(super) list: bool,
    /// How many transactions, of 11 accounts each, to send at a time
    #[arg(long, value_name = "COUNT", default_value_t = 4, value_parser = clap::value_parser!(u8).range(1..=64))]
    pub(super) parallel: u8,
}

fn column(text: &str) -> Result<(String, Field), &'static str> {
    let (name, meaning) = text.rsplit_once('=').ok_or("must be NAME=MEANING, such as gesperrt=banned")?;
    let field = Field::named(meaning).filter(|field| field.is_understood());
    Ok((
        name.to_owned(),
        field.ok_or("the meaning must be a usual name, such as email, verified, active or banned_until")?,
    ))
}

fn role(text: &str) -> Result<(String, Role), &'static str> {
    let (theirs, ours) = text.rsplit_once('=').ok_or("must be THEIRS=OURS, such as editor=pm")?;
    Ok((theirs.to_owned(), Role::parse(ours).map_err(|_| "must end in a role's name")?))
}
