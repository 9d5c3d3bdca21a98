//! `countersign event`

use std::io::Write;

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;

use crate::client::Client;
use crate::sample_event;
use crate::template::Template;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_parser = PossibleValuesParser::new(Template::load().into_iter().flat_map(Template::functions).map(|(name, _)| name)))]
    function: String,
    /// Where `countersign dev` is running
    #[arg(long, env = "COUNTERSIGN_URL", default_value = "http://localhost:8700")]
    url: String,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let event = sample_event::live(&Client::new(&arguments.url)?, &arguments.function).await;
    let event = event.context("cannot make a live event; is `countersign dev` running at --url?")?;
    Ok(write!(std::io::stdout(), "{event}")?)
}
