//! Making the demo's calls, and printing each.

use std::io::Write;

use anstream::stdout;
use anyhow::{Result, ensure};
use clap::builder::styling::{AnsiColor, Style};
use serde_json::Value;

use crate::client::{Answer, Client};

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();

pub struct Demo {
    pub client: Client,
    steps: u32,
}

impl Demo {
    pub fn new(client: Client) -> Self {
        Self { client, steps: 0 }
    }

    pub async fn post(&mut self, title: &str, path: &str, body: Value, expected: u16) -> Result<Answer> {
        let answer = self.client.post(path, body).await?;
        self.show(title, &format!("POST {path}"), &answer, expected)?;
        Ok(answer)
    }

    pub fn show(&mut self, title: &str, request: &str, answer: &Answer, expected: u16) -> Result<()> {
        self.steps += 1;
        let colour = if answer.status < 300 { AnsiColor::Green } else { AnsiColor::Yellow }.on_default();
        let outcome = match answer.body["error"].as_str() {
            Some(code) => format!("{code}: {}", text(&answer.body["message"])),
            None => "OK".to_owned(),
        };
        writeln!(stdout(), "\n{BOLD}{}. {title}{BOLD:#}\n   {DIM}{request}{DIM:#}", self.steps)?;
        writeln!(stdout(), "   {colour}{} {outcome}{colour:#}", answer.status)?;
        ensure!(answer.status == expected, "that step should have answered {expected}");
        Ok(())
    }
}

pub fn note(line: &str) -> Result<()> {
    Ok(writeln!(stdout(), "   {line}")?)
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
