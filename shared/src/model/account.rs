//! Accounts, and the writes that change them.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::asker::AppUser;
use super::card::Card;
use super::claim::EmailClaim;
use super::identity::Identity;
use super::method::Method;
use super::policy::Policy;
use super::policy::{Grants, Role};
use super::shelf::{self, Shelf};
use crate::base::input::{Attributes, Email, Id, Name};
use crate::base::{Code, Error, Result, Timestamp};
use crate::store::{Condition, Index, ItemId, Snapshot, Write};

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Account {
    pub id: Id,
    pub email: Email,
    #[serde(deserialize_with = "Name::stored")]
    pub name: Name,
    pub role: Role,
    pub status: Status,
    pub attributes: Attributes,
    pub providers: Vec<String>,
    /// Who this is at the identity provider. Such an account has no password here.
    pub identity: Option<Identity>,
    /// Who this is in an application. Such an account claims no address, so another may have the same one. It has no
    /// password, no session and no permission.
    pub app: Option<AppUser>,
    /// It had no address at first, and took one from a provider's token. Whoever held that session may have chosen it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_address_from_session: bool,
    /// The secrets themselves are in an item that few functions may read.
    pub has_password: bool,
    pub factors: Vec<Method>,
    /// Kept in step by every transaction that changes an agency's owner.
    pub owned_agencies: u64,
    /// Rises with every change of password, address, role, status or factors. Tokens, codes and
    /// links carry the value that they were made under, and are void under any other.
    pub(crate) security_epoch: u64,
    /// Sessions carry this in the same way, so one write ends them all.
    pub(crate) session_epoch: u64,
    /// A provider's tokens carry no epoch, so they are judged by when they were issued.
    pub(crate) sessions_ended_at: Option<Timestamp>,
    /// Only for someone who was invited: the `security_epoch` from which their invitations count. A new role
    /// leaves it alone, because the person who holds the link could not know to ask for another.
    pub(crate) invited_at_epoch: Option<u64>,
    pub(crate) created_at: Timestamp,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Active,
    Deactivated,
    Suspended,
}

impl Account {
    pub fn new(email: Email, name: Option<Name>, role: Role, now: Timestamp) -> Self {
        Self {
            id: Id::random("usr"),
            name: name.unwrap_or_else(|| Name::from_email(&email)),
            email: email.afresh(),
            role,
            status: Status::Active,
            attributes: Attributes::default(),
            providers: Vec::new(),
            identity: None,
            app: None,
            has_address_from_session: false,
            has_password: false,
            factors: Vec::new(),
            owned_agencies: 0,
            security_epoch: 0,
            session_epoch: 0,
            sessions_ended_at: None,
            invited_at_epoch: None,
            created_at: now,
        }
    }

    pub fn invited(self) -> Self {
        Self { invited_at_epoch: Some(self.security_epoch), ..self }
    }

    /// They were invited, and have yet to choose a password.
    pub fn is_invited(&self) -> bool {
        self.invited_at_epoch.is_some() && !self.has_password && self.identity.is_none()
    }

    /// Whether an invitation that was made under this `security_epoch` still stands.
    pub(crate) fn awaits_invitation_of(&self, epoch: u64) -> bool {
        self.is_invited() && self.status == Status::Active && self.invited_at_epoch.is_some_and(|from| epoch >= from)
    }

    pub fn find(snapshot: &Snapshot, id: &Id) -> Result<Self> {
        snapshot.get(&ItemId::account(id))?.ok_or_else(|| Error::not_found("user", id))
    }

    /// What the API shows of a user to someone with these grants.
    pub fn view(&self, grants: &Grants) -> Value {
        let mut view = json!({"id": self.id, "email": self.email, "name": self.name, "role": self.role, "status": self.status, "attributes": grants.visible(&self.attributes)});
        if let Some(app) = &self.app {
            view["app"] = json!(app);
        }
        view
    }

    /// What the record of its deletion keeps.
    pub fn on_record(&self) -> Value {
        json!({"email": self.email, "name": self.name, "role": self.role, "attributes": self.attributes.0})
    }

    /// For whatever would give an account power, property or a way to sign in.
    pub fn require_own(&self, what: &str) -> Result<()> {
        match &self.app {
            Some(_) => Err(Error::new(Code::Conflict, format!("That is an application's user, who cannot {what}."))),
            None => Ok(()),
        }
    }

    /// Whether the next verified address in a provider's token becomes its own. Codes then go there, so that is only for
    /// an account which has neither power nor a better proof.
    pub(crate) fn takes_an_address_from_its_session(&self, policy: &Policy) -> bool {
        self.email.is_placeholder() && self.factors.is_empty() && !policy.is_admin(&self.role)
    }

    /// Whether mailed codes may go to its address. An admin's must not be one that a stolen session could have supplied.
    pub(crate) fn has_an_address_fit_for(&self, role: &Role, policy: &Policy) -> bool {
        !(self.email.is_placeholder() || self.has_address_from_session && policy.is_admin(role))
    }

    /// An admin needs some way to prove who they are that a stolen session could not have supplied.
    pub fn require_fit_for(&self, role: &Role, policy: &Policy) -> Result<()> {
        if policy.is_admin(role) && self.factors.is_empty() && !self.has_an_address_fit_for(role, policy) {
            let message = "This account came without an address, so whoever holds its session can choose where its codes \
                           go. It can become an admin once its owner has added a passkey or an authenticator app.";
            return Err(Error::new(Code::Conflict, message));
        }
        Ok(())
    }

    pub fn creation(&self) -> Result<Vec<Write>> {
        let account = Write::put(self.item_id(), self)?.only_if(Condition::IS_NEW);
        let account =
            self.shelved(account.listed_in_shard_of(Index::Kind, shelf::ALL).ordered_by(self.order(&self.email)));
        if self.app.is_some() {
            // They may have been here before, under this same id.
            return Ok([vec![account], self.card().replacement(&self.card())?].concat());
        }
        let way_in = match &self.identity {
            Some(identity) => identity.link(&self.id, None)?,
            // Failed sign-ins from before the account existed are not its own.
            None => Write::delete(ItemId::sign_ins(&self.email)),
        };
        Ok([vec![account, EmailClaim::creation(&self.email, &self.id)?, way_in], self.card().first_set()?].concat())
    }

    /// Sessions and tokens die with the account, because each use of one reads it.
    pub fn deletion(&self, asker: &Grants) -> Result<Vec<Write>> {
        if self.owned_agencies > 0 {
            let advice = match asker.permissions.contains("agencies:manage") {
                true => "Transfer or delete them first",
                false => "Ask an admin to transfer or delete them first",
            };
            let message = format!("{} still owns agencies ({}). {advice}.", self.email, self.owned_agencies);
            return Err(Error::new(Code::OwnsAgencies, message));
        }
        let account =
            Write::delete(self.item_id()).only_if(self.same_epoch()).only_if(Condition::equals("ownedAgencies", 0_u64));
        let claim = self.claimed_address().map(|email| Write::delete(ItemId::email(email)));
        Ok([account, Write::delete(ItemId::credentials(&self.id))].into_iter().chain(claim).collect())
    }

    pub fn role_change(&self, role: &Role, now: Timestamp) -> Write {
        self.ending_sessions(now).set("role", role).listed_in_shard_of(Index::Owner, &shelf::of_role(role))
    }

    /// Reactivating also lifts the locks. A status that stays as it is voids nothing.
    pub fn status_change(&self, status: Status, now: Timestamp) -> Result<Vec<Write>> {
        let change = match status == self.status {
            true => self.unchanged(),
            false if status == Status::Active => self.ending_sessions(now).set_record("status", &status)?,
            false => self.voiding_invitations(self.ending_sessions(now).set_record("status", &status)?),
        };
        let change =
            if status == self.status { change } else { Self { status, ..self.clone() }.shelf().taking(change) };
        Ok([change].into_iter().chain(self.unlocking().into_iter().filter(|_| status == Status::Active)).collect())
    }

    pub(crate) fn unlocking(&self) -> Vec<Write> {
        // Someone who is only invited has had no session, and a list of 15 has no room for a needless write.
        let guesses = (!self.is_invited()).then(|| ItemId::guesses(&self.id));
        // Even without a factor, or the count would lock the next one.
        let of_factors = self.has_local_password().then(|| ItemId::factor_sign_ins(&self.id));
        let counters = self.claimed_address().map(ItemId::sign_ins).into_iter().chain(of_factors).chain(guesses);
        counters.map(Write::delete).collect()
    }

    /// Those that can lock it now.
    pub(crate) fn sign_in_counters(&self) -> Vec<ItemId> {
        let of_factors =
            (self.has_local_password() && !self.factors.is_empty()).then(|| ItemId::factor_sign_ins(&self.id));
        self.claimed_address().map(ItemId::sign_ins).into_iter().chain(of_factors).collect()
    }

    /// Ends every session, and any invitation.
    pub(crate) fn choosing_a_password(&self, now: Timestamp) -> Write {
        self.no_longer_invited(self.ending_sessions(now).set("hasPassword", true))
    }

    /// For a write that gives the account a way to sign in.
    pub(crate) fn no_longer_invited(&self, write: Write) -> Write {
        if self.shelf() == Shelf::Invited { Shelf::Active.taking(write) } else { write }
    }

    pub(crate) fn shelf(&self) -> Shelf {
        match self.status {
            Status::Active if self.is_invited() => Shelf::Invited,
            Status::Active => Shelf::Active,
            Status::Deactivated => Shelf::Deactivated,
            Status::Suspended => Shelf::Suspended,
        }
    }

    /// Puts it in the lists of its role and its status.
    pub(crate) fn shelved(&self, write: Write) -> Write {
        self.shelf().taking(write.listed_in_shard_of(Index::Owner, &shelf::of_role(&self.role)))
    }

    /// Whether those are the lists that its item names, each with a shard.
    pub(crate) fn is_shelved_in(&self, lists: [Option<&str>; 2]) -> bool {
        let lists = lists.map(|list| Some(list?.rsplit_once('#')?.0.to_owned()));
        lists == [Some(shelf::of_role(&self.role)), Some(self.shelf().list())]
    }

    pub(crate) fn card(&self) -> Card {
        Card::new(&self.id, &self.email, &self.name)
    }

    /// For every transaction that changes its address or its name. It holds only while both are as they were read.
    pub(crate) fn known_as(&self, email: &Email, name: &Name) -> Result<Vec<Write>> {
        let account = self.unchanged().only_if(Condition::equals("name", &self.name)).set("name", name);
        Ok([vec![account], Card::new(&self.id, email, name).replacement(&self.card())?].concat())
    }

    pub(crate) fn has_local_password(&self) -> bool {
        self.has_password && self.identity.is_none()
    }

    pub(crate) fn can_vote(&self) -> bool {
        self.status == Status::Active && self.app.is_none() && self.factors.iter().any(|method| method.can_vote())
    }

    /// As `unchanged`, for an account that was read earlier.
    pub(crate) fn still_at(id: &Id, security_epoch: u64) -> Write {
        Write::on(ItemId::account(id)).only_if(Condition::equals("securityEpoch", security_epoch))
    }

    pub fn require_active_owner(&self) -> Result<()> {
        self.require_own("own an agency")?;
        match self.status {
            Status::Active => Ok(()),
            Status::Deactivated | Status::Suspended => Err(Error::new(
                Code::OwnerNotActive,
                format!("{} is not active, so cannot be given an agency.", self.email),
            )),
        }
    }

    /// Holds only while password, address, role, status and factors are as they were read.
    pub(crate) fn unchanged(&self) -> Write {
        Self::still_at(&self.id, self.security_epoch)
    }

    pub(crate) fn security_change(&self) -> Write {
        self.unchanged().set("securityEpoch", self.security_epoch + 1)
    }

    pub(crate) fn email_change(&self, email: &Email) -> Result<Vec<Write>> {
        let forgotten = Write::delete(ItemId::sign_ins(&email.afresh()));
        Ok([self.claiming(email, &self.name)?, vec![forgotten]].concat())
    }

    /// All that a new address takes, for an account that does not sign in by it.
    pub(crate) fn claiming(&self, email: &Email, name: &Name) -> Result<Vec<Write>> {
        let claims = vec![Write::delete(ItemId::email(&self.email)), EmailClaim::creation(email, &self.id)?];
        Ok([self.readdressing(email, name)?, claims].concat())
    }

    /// All that a new address takes, for an account that claims none.
    pub(crate) fn readdressing(&self, email: &Email, name: &Name) -> Result<Vec<Write>> {
        let change = self.voiding_invitations(self.security_change()).set("email", email.as_str());
        Ok([vec![change.ordered_by(self.order(email))], self.known_as(email, name)?].concat())
    }

    pub(crate) fn ending_sessions(&self, now: Timestamp) -> Write {
        self.signing_out(now).set("securityEpoch", self.security_epoch + 1)
    }

    /// Ends every session, and leaves reset links alone.
    pub(crate) fn signing_out(&self, now: Timestamp) -> Write {
        self.unchanged().add("sessionEpoch", 1).set("sessionsEndedAt", now)
    }

    /// As `unchanged`, and nothing has ended all of the account's sessions.
    pub(crate) fn sessions_stand(&self) -> Write {
        self.unchanged().only_if(Condition::equals("sessionEpoch", self.session_epoch))
    }

    /// `change` raises the epoch.
    pub(crate) fn voiding_invitations(&self, change: Write) -> Write {
        if self.is_invited() { change.set("invitedAtEpoch", self.security_epoch + 1) } else { change }
    }

    fn claimed_address(&self) -> Option<&Email> {
        self.app.is_none().then_some(&self.email)
    }

    /// Its place in the list of users, which must be unique.
    fn order(&self, email: &Email) -> String {
        if self.app.is_some() { format!("{email} {}", self.id) } else { email.to_string() }
    }

    fn same_epoch(&self) -> Condition {
        Condition::equals("securityEpoch", self.security_epoch)
    }

    fn item_id(&self) -> ItemId {
        ItemId::account(&self.id)
    }
}
