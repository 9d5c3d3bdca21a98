//! A ruled action is done only with its votes, once for each request, and as it was shown.

use std::collections::BTreeSet;

use super::tokens::TOKEN_LIFE;
use super::{Breach, Breaches, about};
use crate::simulation::history::{Effect, History};
use crate::simulation::intent::{Intent, VOTE};
use crate::simulation::model::text;
use crate::simulation::operation::{Holding, Operation};

/// For the approvers by every rule here, and then for the asker.
const HOUR: i64 = 3600;

type Commit<'a> = (usize, &'a Effect, &'a Operation);

pub fn check(history: &History) -> Breaches {
    let (mut breaches, mut spent) = (Vec::new(), BTreeSet::new());
    for (place, effect, operation) in history.commits().filter(|(_, effect, _)| effect.is_a_deed()) {
        let Some(intent) = operation.intent().filter(|intent| intent.action != VOTE) else { continue };
        let id = effect.detail("requestId");
        let is_its_making = |(_, made, _): &Commit| made.is("request.created") && made.detail("requestId") == id;
        let found = match history.commits().take_while(|(earlier, ..)| *earlier < place).find(is_its_making) {
            Some(made) => {
                let spending = Spending { history, intent, made, done: (place, effect, operation) };
                let flaws = spending.flaws().map(|(flaw, applies)| (Breach::WithoutVotes(flaw), applies));
                [
                    &flaws[..],
                    &[(Breach::RequestSpentTwice, !spent.insert(id)), (Breach::NotAsShown, !spending.is_as_shown())],
                ]
                .concat()
            }
            // A rule holds from the next call after it is set.
            None => {
                let is_ruled =
                    history.during(operation).all(|place| !history.states[place].rules_on(intent, false).is_empty());
                vec![(Breach::WithoutVotes("no request"), is_ruled || operation.caller.has_a_key())]
            }
        };
        breaches.extend(about(operation.number, found));
    }
    breaches
}

struct Spending<'a> {
    history: &'a History,
    intent: &'a Intent,
    made: Commit<'a>,
    done: Commit<'a>,
}

impl Spending<'_> {
    fn flaws(&self) -> [(&'static str, bool); 8] {
        let (history, (made_at, made, asking), (place, done, finishing)) = (self.history, self.made, self.done);
        let (id, asker, holding) = (done.detail("requestId"), text(&made.record, "actorId"), finishing.caller.holding);
        let rules_at = |place: usize| history.states[place].rules_on(self.intent, holding == Holding::RobotKey);
        // A rule holds from the next call after it is set, and only an application makes a request without one.
        let is_unruled = holding == Holding::AppKey && history.during(finishing).any(|then| rules_at(then).is_empty());
        let rules = if is_unruled { Vec::new() } else { rules_at(place) };
        let is_a_yes =
            |(at, effect, _): &Commit| *at < place && effect.is("action.approve_request") && effect.target() == id;
        let (own, votes): (Vec<_>, Vec<_>) =
            history.commits().filter(is_a_yes).partition(|(.., voting)| voting.caller.account == asker);
        let opened = own.first().map_or(made.time(), |(_, confirmed, _)| confirmed.time());
        let voters: BTreeSet<_> = (votes.iter())
            .filter(|vote| vote.1.time() < opened.plus(HOUR) && self.counts(vote))
            .map(|(.., voting)| voting.caller.account.clone())
            .collect();
        let deadline = votes.iter().map(|(_, vote, _)| vote.time().plus(HOUR)).max().unwrap_or(opened.plus(TOKEN_LIFE));
        let is_an_end = |effect: &Effect| {
            ["request.cancelled", "request.rejected", "request.expired"].iter().any(|event| effect.is(event))
                && effect.detail("requestId") == id
        };
        let was_always =
            |rule| (made_at..=place).all(|earlier| history.states[earlier].rules.values().any(|held| held == rule));
        [
            ("too few", rules.iter().any(|rule| rule.approvers.intersection(&voters).count() < rule.required)),
            ("no rule", holding == Holding::RobotKey && rules.is_empty()),
            ("another rule", !rules.into_iter().all(was_always)),
            ("its user", holding == Holding::AppKey && own.is_empty()),
            ("late", done.time() >= deadline),
            ("ended", history.effects[..place].iter().any(is_an_end)),
            ("asker changed", holding != Holding::RobotKey && !history.is_unchanged(asker, made_at..=place)),
            ("key revoked", asking.caller.has_a_key() && !history.states[place].keys.contains_key(&asking.caller.name)),
        ]
    }

    fn counts(&self, (at, _, voting): &Commit) -> bool {
        let (history, voter, asker) = (self.history, &voting.caller.account, &self.made.2.caller);
        let has_made_its_key = |place: usize| {
            history.states[place].keys.values().any(|key| key.name == asker.account && key.maker == *voter)
        };
        history.is_unchanged(voter, *at..=self.done.0)
            && voting.token().is_some_and(|token| ["passkey", "totp"].contains(&token.method))
            && !self.intent.targets(&asker.account).contains(voter)
            && !history.during(voting).all(has_made_its_key)
    }

    /// The same asker, the same body with its secrets, the same words, and targets that are as they were described.
    fn is_as_shown(&self) -> bool {
        let (history, (_, made, asking), (place, done, finishing)) = (self.history, self.made, self.done);
        let shown = |target: &str, place: usize| history.states[place].shown_of(target, self.intent);
        let stands = |target: &String| history.during(asking).any(|then| shown(target, then) == shown(target, place));
        let seen = &asking.body["request"]["summary"];
        asking.caller.account == finishing.caller.account
            && asking.intent().is_some_and(|asked| (asked.action, &asked.body) == (self.intent.action, &self.intent.body))
            && done.record["summary"] == made.record["summary"]
            && (seen.is_null() || *seen == done.record["summary"])
            // An application's ids are its own.
            && (finishing.caller.holding == Holding::AppKey || self.intent.targets("").iter().all(stands))
    }
}
