//! One request as its caller knows it. None of this is read from the table.

use countersign::internal::base::Timestamp;

use super::intent::Intent;
use crate::prelude::*;

#[derive(Debug)]
pub struct Operation {
    pub number: usize,
    pub caller: Caller,
    pub ask: Ask,
    pub sent: Moment,
    pub answered: Moment,
    /// The error's code, or `done`.
    pub outcome: String,
    pub body: Value,
    /// After a wrong guess, how many guesses the table held, and when that had been read.
    pub counted: Option<(usize, Moment)>,
}

#[derive(Clone, Debug)]
pub enum Ask {
    /// With the right password, and perhaps a factor.
    SignIn(Option<Offer>),
    /// By a link from the provider, or without one by the local server's own route.
    Enter(Option<Offer>),
    /// Asks for a mailed code or a challenge, with these of `Intent::parts`.
    Begin(Value),
    Verify(Offer),
    Act(Intent, Proof),
    /// Ends an enrolment, a reset or a change of address. The value has the `newEmail` that was asked for.
    Finish(Offer, Value),
    SignOut,
    Withdraw,
    ListUsers,
    ListAgencies,
    /// After it, these items still had the address.
    Erase {
        left: Vec<String>,
    },
    /// It changes nothing that the model knows.
    Other(&'static str),
}

/// A secret, or a guess at one.
#[derive(Clone, Debug)]
pub struct Offer {
    pub field: &'static str,
    pub value: Value,
    pub is_right: bool,
    /// What tells it from every other, if it works only once.
    pub once: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Proof {
    Nothing,
    MadeUp,
    Token(Box<Token>),
}

#[derive(Clone, Debug)]
pub struct Token {
    pub secret: String,
    /// The operation that got it.
    pub operation: usize,
    pub holder: Caller,
    /// Those of `Intent::parts` that it was asked for.
    pub parts: Value,
    /// The field of the proof.
    pub method: &'static str,
}

#[derive(Clone)]
pub struct Caller {
    /// For a key, its name.
    pub account: String,
    pub holding: Holding,
    /// The id of the session or the key, or the ticket.
    pub name: String,
    pub bearer: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Holding {
    Nothing,
    Session,
    /// The provider made it at this step.
    ProviderSession(usize),
    Ticket,
    AppKey,
    RobotKey,
}

/// `step` orders moments that the stopped clock cannot tell apart.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub step: usize,
    pub time: Timestamp,
}

impl Operation {
    pub fn is_done(&self) -> bool {
        self.outcome == "done"
    }

    pub fn intent(&self) -> Option<&Intent> {
        if let Ask::Act(intent, _) = &self.ask { Some(intent) } else { None }
    }

    pub fn token(&self) -> Option<&Token> {
        if let Ask::Act(_, Proof::Token(token)) = &self.ask { Some(token) } else { None }
    }

    pub fn offer(&self) -> Option<&Offer> {
        match &self.ask {
            Ask::SignIn(offer) | Ask::Enter(offer) => offer.as_ref(),
            Ask::Verify(offer) | Ask::Finish(offer, _) => Some(offer),
            _ => None,
        }
    }
}

impl Offer {
    pub fn right(field: &'static str, value: impl Into<Value>) -> Self {
        Self { field, value: value.into(), is_right: true, once: None }
    }

    pub fn once(field: &'static str, value: impl Into<Value>, name: String) -> Self {
        Self { once: Some(name), ..Self::right(field, value) }
    }

    /// No code has five digits.
    pub fn wrong(field: &'static str) -> Self {
        Self {
            is_right: false,
            ..Self::right(field, if field == "confirmEmail" { "wrong@example.com" } else { "12345" })
        }
    }

    pub fn added_to(&self, mut body: Value) -> Value {
        body[self.field] = self.value.clone();
        body
    }
}

impl Caller {
    pub fn new(account: &str, holding: Holding, name: &str, bearer: &str) -> Self {
        Self { account: account.to_owned(), holding, name: name.to_owned(), bearer: bearer.to_owned() }
    }

    pub fn stranger(account: &str) -> Self {
        Self::new(account, Holding::Nothing, "", "")
    }

    pub fn has_a_key(&self) -> bool {
        matches!(self.holding, Holding::AppKey | Holding::RobotKey)
    }
}

impl std::fmt::Debug for Caller {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} by {:?} {:.20}", self.account, self.holding, self.name)
    }
}
