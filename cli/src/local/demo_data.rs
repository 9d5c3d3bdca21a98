//! The accounts and agencies that a new local table starts with.

use anyhow::{Result, anyhow};
use countersign::internal::base::input::{Attributes, Email, Id, Name, Password};
use countersign::internal::effects::Services;
use countersign::internal::model::{Account, Agency, PasswordHash, Role};
use countersign::internal::operator::Operator;
use serde_json::json;

pub const DEMO_PASSWORD: &str = "lantern mosaic tide";

pub struct DemoAccount {
    /// Fixed, so that the manual's commands work as they are.
    pub id: &'static str,
    pub email: &'static str,
    pub name: &'static str,
    pub role: &'static str,
    pub has_password: bool,
    pub uses_google: bool,
}

const fn account(id: &'static str, email: &'static str, name: &'static str, role: &'static str) -> DemoAccount {
    DemoAccount { id, email, name, role, has_password: true, uses_google: false }
}

pub const DEMO_ACCOUNTS: [DemoAccount; 7] = [
    account("usr_admin", "admin@example.com", "Demo Super Admin", "super_admin"),
    DemoAccount { uses_google: true, ..account("usr_ops", "ops@example.com", "Demo Admin", "admin") },
    DemoAccount {
        has_password: false,
        uses_google: true,
        ..account("usr_google", "google@example.com", "Demo Google Admin", "admin")
    },
    account("usr_pm", "pm@example.com", "Demo Project Manager", "pm"),
    account("usr_tech", "tech@example.com", "Demo Technician", "tech"),
    account("usr_reviewer", "reviewer@example.com", "Demo Reviewer", "reviewer"),
    account("usr_sam", "sam@example.com", "Sam Sample", "user"),
];

pub(super) async fn add(services: &Services) -> Result<()> {
    let operator = Operator(services);
    let hash =
        PasswordHash::of(&Password::try_from(DEMO_PASSWORD.to_owned()).map_err(|problem| anyhow!(problem))?).await?;
    for demo in &DEMO_ACCOUNTS {
        let (email, name) = (Email::from_field("email", demo.email)?, Name::from_field("name", demo.name)?);
        let mut account = Account::new(email, Some(name), Role::from_field("role", demo.role)?, services.clock.now());
        account.id = Id::from_field("id", demo.id)?;
        account.providers.extend(demo.uses_google.then(|| "google".to_owned()));
        operator.create_account(account, demo.has_password.then(|| hash.clone())).await?;
    }
    for (id, name, owner, attributes) in [
        ("agc_north", "North Studio", "pm@example.com", json!({"city": "Oslo", "hourly_rate": 140, "margin": 0.32})),
        (
            "agc_harbour",
            "Harbour Works",
            "pm@example.com",
            json!({"city": "Lisbon", "hourly_rate": 95, "monthly_cost": 8200}),
        ),
        ("agc_meadow", "Meadow Labs", "ops@example.com", json!({"city": "Toronto", "retainer_hours": 40})),
    ] {
        let owner = operator.find(&Email::from_field("email", owner)?).await?;
        let attributes = Attributes(serde_json::from_value(attributes)?);
        let agency = Agency {
            id: Id::from_field("id", id)?,
            name: Name::from_field("name", name)?,
            owner_id: owner.id.clone(),
            attributes,
            renamed: None,
        };
        operator.create_agency(&agency, &owner).await?;
    }
    Ok(operator.allow_email_confirmation().await?)
}
