//! The options of `countersign import`.

use std::path::PathBuf;

use countersign::internal::model::Role;
use encoding_rs::Encoding;

use crate::commands::table::Table;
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
    /// Such as windows-1252 or shift_jis, for a file without a byte-order mark. Detected by default
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub(super) encoding: Option<&'static Encoding>,
    /// Print each new account as a line of JSON, without its secrets
    #[arg(long)]
    pub(super) list: bool,
    /// How many transactions, of 11 accounts each, to send at a time
    #[arg(long, value_name = "COUNT", default_value_t = 4, value_parser = clap::value_parser!(u8).range(1..=64))]
    pub(super) parallel: u8,
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    let label = match label.to_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => label,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or("not a known encoding; try one such as windows-1252")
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
