//! The moves, and how often each is made.

use super::Player;
use crate::simulation::intent::CASES;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    /// This one of the registry's routes, to its end: through any votes, enrolment or mailed code.
    Take(usize),
    /// An admin's action, as far as one token goes.
    Act,
    /// The same, on a list of users.
    ActOnMany,
    CreateAgency,
    /// One token on three requests at once.
    ParallelReplay,
    /// Any token of the round, in its own session.
    LateReplay,
    NoGoodToken,
    StolenToken,
    OtherSession,
    /// A token that is bound to another value of this part of the intent.
    Other(&'static str),
    /// The clock jumps, to either side of the token's expiry, before it is spent.
    Dawdle,
    /// A super admin makes an admin, whatever their token came from.
    Promote,
    /// Each super admin removes the next, all at once.
    Duel,
    /// Someone is deleted and given an agency at once.
    PartingGift,
    WrongGuesses,
    /// One code or passkey's answer, twice at once. `None` is whichever the person has.
    ProveTwice(Option<&'static str>),
    /// One that has been used before.
    ProveAgain,
    SignIn,
    SignInTwice,
    /// Wrong factors after the right password, with a reset among them.
    GuessAtSignIn,
    Refresh,
    SignOut,
    /// An action and a sign-out at once.
    ActWhileLeaving,
    HandOff,
    ResetPassword,
    /// A super admin flips this setting, and then someone with a factor goes on in their session.
    Flip(&'static str),
    ChangeRules,
    /// An application or a robot asks, and leaves it at that.
    AskByKey,
    /// Anyone at all votes on some request, by any method.
    Vote,
    /// The asker of some request calls again, perhaps with a change.
    Finish,
    Withdraw,
    /// A request is approved, and then spent just as this happens.
    Spend(Upset),
    Erase,
    /// The clock jumps past the guess limit's window and the access tokens' life, and requests are swept.
    LongWait,
    List,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Upset {
    Nothing,
    SpentElsewhere,
    Cancelled,
    VotedAgainst,
    VoterChanged,
    TargetChanged,
    RuleChanged,
    KeyRevoked,
    TimeIsUp,
}

/// Each move, as often as its weight.
pub fn mix() -> Vec<Move> {
    use Move::*;
    use Upset::*;
    let upsets =
        [Nothing, SpentElsewhere, Cancelled, VotedAgainst, VoterChanged, TargetChanged, RuleChanged, KeyRevoked];
    let weights: [(&[Move], usize); 8] = [
        (&[Act], 16),
        (&[ParallelReplay, LateReplay, Vote, Finish], 6),
        (&[ActOnMany, CreateAgency, StolenToken, Dawdle, WrongGuesses, ProveTwice(None), SignIn, AskByKey, List], 4),
        (&[Promote, PartingGift, ProveAgain, Refresh, Flip("requireFactorAtSignIn")], 3),
        (&Vec::from_iter((0..CASES.len()).map(Take)), 2),
        (&[NoGoodToken, OtherSession, Other("action"), Other("target"), Other("params"), SignInTwice, Withdraw], 2),
        (&[Duel, GuessAtSignIn, SignOut, ActWhileLeaving, HandOff, ResetPassword, ChangeRules, Erase, LongWait], 1),
        (&[&upsets.map(Spend)[..], &[Spend(TimeIsUp), Flip("requireFactorForAdmins")]].concat(), 1),
    ];
    weights.iter().flat_map(|(moves, weight)| moves.repeat(*weight)).collect()
}

impl Player<'_> {
    pub(super) async fn make(&mut self, kind: Move) -> Option<()> {
        match kind {
            Move::Take(case) => self.take(&CASES[case]).await,
            Move::Duel => self.duel().await,
            Move::WrongGuesses => self.guess().await,
            Move::ProveTwice(field) => self.prove_twice(field).await,
            Move::ProveAgain => self.prove_again().await,
            Move::SignIn => self.sign_in_anew().await,
            Move::SignInTwice => self.sign_in_twice().await,
            Move::GuessAtSignIn => self.guess_at_sign_in().await,
            Move::Refresh => self.refresh_oddly().await,
            Move::SignOut => self.sign_out().await,
            Move::HandOff => self.hand_off().await,
            Move::ResetPassword => self.forget_a_password().await,
            Move::Flip(setting) => self.flip(setting).await,
            Move::ChangeRules => self.change_rules().await,
            Move::AskByKey => self.ask_by_key().await.map(drop),
            Move::Vote => self.vote_at_random().await,
            Move::Finish => self.finish_any().await,
            Move::Withdraw => self.withdraw_any().await,
            Move::Spend(upset) => self.spend_amid(upset).await,
            Move::Erase => self.erase().await,
            Move::LongWait => self.wait_long().await,
            Move::List => self.list().await,
            _ => self.use_a_token(kind).await,
        }
    }
}
