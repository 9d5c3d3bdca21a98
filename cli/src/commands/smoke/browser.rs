//! Whether a browser can use the stack from the operator's pages. Each complaint says how to mend it.

use anyhow::{Context, Result, bail, ensure};
use cookie::{Cookie, SameSite};
use reqwest::Url;
use serde_json::{Value, json};

use super::pages::{Deployment, Page, Source, host, is_local, is_same_site, may_claim, site};
use super::report::Report;
use super::trial::Person;
use crate::client::{Answer, Client};

const STRANGER: &str = "https://smoke.invalid";
const HEADERS: [&str; 4] = ["authorization", "content-type", "x-approval-reason", "x-reauth-token"];

struct Browser<'a> {
    client: &'a Client,
    api: Url,
    pages: Vec<Page>,
    report: &'a Report,
}

pub async fn all(client: &Client, admin: &Person, origins: &[Url], report: &Report) -> Result<()> {
    let (deployment, note) = match Deployment::read(admin).await {
        Ok(Some(deployment)) => {
            let address = deployment.client_address.as_deref().unwrap_or("no address");
            let note = format!("it sees this machine as {address}. If that is a proxy, see ClientIpHeader");
            (deployment, Ok(note))
        }
        Ok(None) => (Deployment::default(), Ok("it is older than this command, so only --origin is tried".to_owned())),
        Err(error) => (Deployment::default(), Err(error)),
    };
    report.check("The stack says what is in front of it", note);
    let api = Url::parse(&client.url)?;
    let browser = Browser { client, pages: deployment.pages(&api, origins)?, api, report };
    report.check("Preflights pass from the allowed origins", browser.cors().await);
    report.check("Browsers keep and send the cookies", browser.cookies(admin).await);
    report.check("The passkey domain holds the pages", browser.passkeys(admin).await);
    Ok(())
}

impl Browser<'_> {
    async fn cors(&self) -> Result<String> {
        let stranger = self.preflight(STRANGER, "POST").await?;
        ensure!(
            !lists(&stranger, "origin", STRANGER) && !lists(&stranger, "origin", "*"),
            "every origin is admitted. Remove the CORS rules that your proxy adds, or deploy again"
        );
        let mut passed = Vec::new();
        for page in &self.pages {
            match self.cors_problem(page).await? {
                None => passed.push(page.origin()),
                Some(problem) if page.source == Source::Site => self.report.warn(&problem),
                Some(problem) => bail!(problem),
            }
        }
        Ok(if passed.is_empty() { "no other origin is allowed".to_owned() } else { passed.join(", ") })
    }

    async fn cors_problem(&self, page: &Page) -> Result<Option<String>> {
        let origin = page.origin();
        let plain = self.client.with("origin", &origin).get("/auth/me").await?;
        let mut missing = Vec::new();
        for method in ["POST", "PATCH", "DELETE"] {
            let preflight = self.preflight(&origin, method).await?;
            if preflight.status >= 300 || !lists(&preflight, "origin", &origin) {
                return Ok(Some(match page.source {
                    Source::Allowed => format!(
                        "{origin} is in AllowedOrigins, but its preflight was refused. List it once and without a \
                         default port, and have any proxy pass on OPTIONS and the Origin header"
                    ),
                    Source::Operator | Source::Site => format!("{origin} is refused. Add it to AllowedOrigins"),
                }));
            }
            let wanted = HEADERS.map(|header| ("headers", header)).into_iter();
            let wanted = wanted.chain([("methods", method), ("credentials", "true")]);
            missing.extend(wanted.filter(|(rule, value)| !lists(&preflight, rule, value)));
        }
        let on_answers = [("origin", origin.as_str()), ("credentials", "true")];
        missing.extend(on_answers.into_iter().filter(|(rule, value)| !lists(&plain, rule, value)));
        Ok(missing.first().map(|(rule, value)| {
            format!(
                "{origin} is not given `access-control-allow-{rule}: {value}`. Deploy this version's template.yaml, \
                 and have any proxy pass on the access-control headers"
            )
        }))
    }

    async fn preflight(&self, origin: &str, method: &str) -> Result<Answer> {
        let client = self.client.with("origin", origin).with("access-control-request-method", method);
        let client = client.with("access-control-request-headers", &HEADERS.join(","));
        client.send("OPTIONS", "/api/admin/delete-user", Vec::new()).await
    }

    async fn cookies(&self, admin: &Person) -> Result<String> {
        let answer = self.client.post("/auth/login", json!({"email": admin.email, "password": admin.password})).await?;
        ensure!(answer.status == 200, "/auth/login answered {} {}", answer.status, answer.body);
        let set = answer.headers.get_all("set-cookie").iter();
        let cookies: Vec<_> = (set.filter_map(|header| Cookie::parse(header.to_str().ok()?).ok()))
            .filter(|cookie| cookie.name().contains("countersign_"))
            .collect();
        let [cookie, _] = &cookies[..] else {
            bail!("signing in set no two cookies. Have any proxy pass on Set-Cookie")
        };
        let pairs: Vec<_> = cookies.iter().map(|cookie| cookie.stripped().to_string()).collect();
        let me = self.client.with("cookie", &pairs.join("; ")).get("/auth/me").await?;
        ensure!(me.status == 200, "the cookies were answered {}. Have any proxy pass on Cookie", me.status);

        let (api, domain) = (host(&self.api), cookie.domain().map(str::to_ascii_lowercase));
        if let Some(domain) = domain.as_ref().filter(|domain| !may_claim(&self.api, domain)) {
            bail!(
                "{api} may not set cookies for {domain}. Empty CookieDomain, or serve the API within it by \
                 DomainName. If your pages call another address, run smoke on that one"
            );
        }
        let same_site = cookie.same_site().unwrap_or(SameSite::Lax);
        for page in self.pages_for_people().filter(|page| !is_same_site(&page.url, &self.api)) {
            let remedy = format!("Serve both by https, the API on a DomainName under {}", site(&page.url));
            let problem = format!("{} is another site than {api}", page.origin());
            match same_site {
                SameSite::None => {
                    self.report.warn(&format!("{problem}, and many browsers block its cookies. {remedy}"))
                }
                SameSite::Strict | SameSite::Lax => self.complain(
                    page,
                    format!("{problem}, so its calls carry no cookies. {remedy}, or send bearer tokens"),
                )?,
            }
        }
        Ok(format!("for {}, SameSite={same_site}", domain.unwrap_or_else(|| format!("{api} alone"))))
    }

    async fn passkeys(&self, admin: &Person) -> Result<String> {
        let options = admin.guarded("POST /api/auth-client/factors/passkeys", Value::Null).await;
        let options = options.context("PasskeyDomain must hold DomainName, SiteUrl or one of AllowedOrigins")?;
        let domain = options["publicKey"]["rp"]["id"].as_str().context("the options name no domain")?;
        let problem = |url: &Url| {
            format!(
                "passkeys belong to {domain}, so they fail on {}. Put DomainName and your pages under one domain, \
                 such as {}, and make that PasskeyDomain; passkeys made before the change stop working",
                host(url),
                site(self.pages_for_people().next().map_or(url, |page| &page.url)),
            )
        };
        for page in self.pages_for_people().filter(|page| !may_claim(&page.url, domain)) {
            self.complain(page, problem(&page.url))?;
        }
        if !may_claim(&self.api, domain) {
            let works_elsewhere = self.pages.iter().any(|page| may_claim(&page.url, domain));
            ensure!(works_elsewhere || is_local(&self.api), problem(&self.api));
            self.report.warn(&problem(&self.api));
        }
        Ok(domain.to_owned())
    }

    fn pages_for_people(&self) -> impl Iterator<Item = &Page> {
        self.pages.iter().filter(|page| page.is_for_people())
    }

    /// Fails for a page that the operator named, and warns of any other.
    fn complain(&self, page: &Page, problem: String) -> Result<()> {
        ensure!(page.source != Source::Operator, problem);
        self.report.warn(&problem);
        Ok(())
    }
}

/// Whether the answer's `access-control-allow-<rule>` holds `value`.
fn lists(answer: &Answer, rule: &str, value: &str) -> bool {
    let headers = answer.headers.get_all(format!("access-control-allow-{rule}"));
    (headers.iter().filter_map(|header| header.to_str().ok()).flat_map(|list| list.split(',')))
        .any(|listed| listed.trim().eq_ignore_ascii_case(value))
}
