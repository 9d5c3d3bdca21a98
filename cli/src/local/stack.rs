//! Starting the gateway, the functions and the mail room.

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use countersign::internal::base::{Clock, Env};
use countersign::internal::effects::{Output, Services, keep_up};
use countersign::internal::guard::requests::sweep;
use countersign::internal::platform::{Aws, Mailer};
use tokio::net::TcpListener;
use tokio::task::JoinSet;

use super::database::Database;
use super::demo_data;
use super::env::local_env;
use super::gateway::Gateway;
use super::mail::MailRoom;

use crate::client::Client;
use crate::output::tell;

pub struct Options {
    /// 0 picks a free one.
    pub port: u16,
    pub dynamodb_url: String,
    pub stream_url: String,
    /// Without this, mail is delivered and the schedules run only when that is asked for.
    pub poll_stream: bool,
    /// Variables that take the place of the local defaults.
    pub env: Env,
    pub clock: Clock,
    pub output: Output,
}

/// Stops when it is dropped.
pub struct Stack {
    pub url: String,
    /// What a function's binary or an operator's command needs to run against this stack.
    pub env: Env,
    pub services: Arc<Services>,
    pub mail: Arc<MailRoom>,
    sweeper: Arc<Services>,
    keeper: Arc<Services>,
    _tasks: JoinSet<()>,
}

impl Options {
    pub fn new(database: &Database) -> Self {
        Self {
            port: 0,
            dynamodb_url: database.url.clone(),
            stream_url: database.url.clone(),
            poll_stream: false,
            env: Env::default(),
            clock: Clock::default(),
            output: Arc::new(|_| {}),
        }
    }
}

impl Stack {
    pub async fn start(options: Options) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, options.port)).await;
        let listener =
            listener.with_context(|| format!("cannot listen on port {}; choose another with --port", options.port))?;
        let port = listener.local_addr()?.port();
        // Passkeys need a host name, and browsers keep Secure cookies for this one without TLS.
        let url = format!("http://localhost:{port}");

        let mut env = local_env(&options.dynamodb_url)?;
        env.set("SITE_URL", &url);
        env.set("PAGE_ORIGIN", &url);
        env.set("COUNTERSIGN_URL", &url);
        env.set("AWS_ENDPOINT_URL_SESV2", format!("{url}/dev/ses"));
        env.set("VIEW_AS", "true");
        env.0.extend(options.env.0.clone());
        // As on AWS, CORS admits the site only where no origin is listed.
        let others = options.env.get("ALLOWED_ORIGINS").or(options.env.get("SITE_URL")).unwrap_or_default();
        env.set("ALLOWED_ORIGINS", format!("{url},http://127.0.0.1:{port},{others}").trim_end_matches(','));

        // Each function signs with its own name, as it would with its own role.
        let services_for = |name: &str| -> Result<Arc<Services>> {
            let mut env = env.clone();
            env.set("AWS_ACCESS_KEY_ID", name);
            let mut services = Services::on_clock(&env, &Aws::from_env(&env)?, options.clock.clone())?;
            services.output = options.output.clone();
            Ok(Arc::new(services))
        };
        let services = services_for("local")?;
        let onward = match env.get("SMTP_URL") {
            Some(_) => Some(Mailer::from_env(&env, &Aws::from_env(&env)?).await?),
            None => None,
        };
        let mail = Arc::new(MailRoom::new(services_for("outbox")?, Client::new(&options.stream_url)?, onward));
        let gateway = Gateway::new(services.clone(), mail.clone(), services_for).await?;
        let mut tasks = JoinSet::new();
        let (sweeper, keeper) = (services_for("request-sweeper")?, services_for("upkeep")?);
        if options.poll_stream {
            tasks.spawn(mail.clone().poll());
            tasks.spawn(run_schedules(sweeper.clone(), keeper.clone()));
        }
        tasks.spawn(async move {
            let service = gateway.router().into_make_service_with_connect_info::<SocketAddr>();
            if let Err(error) = axum::serve(listener, service).await {
                tell(format_args!("countersign: the server stopped: {error}"));
            }
        });
        Ok(Self { url, env, services, mail, sweeper, keeper, _tasks: tasks })
    }

    pub async fn add_demo_data(&self) -> Result<()> {
        demo_data::add(&self.services).await
    }

    /// As the schedule would. It says how many requests had ended.
    pub async fn sweep_requests(&self) -> Result<usize> {
        Ok(sweep(&self.sweeper).await?)
    }

    /// As the schedule would, until it has caught up.
    pub async fn keep_up(&self) -> Result<()> {
        while !keep_up(&self.keeper).await? {}
        Ok(())
    }
}

async fn run_schedules(sweeper: Arc<Services>, keeper: Arc<Services>) {
    loop {
        tokio::time::sleep(Duration::from_secs(60)).await;
        if let Err(error) = sweep(&sweeper).await {
            tell(format_args!("countersign: cannot sweep the requests: {error}"));
        }
        if let Err(error) = keep_up(&keeper).await {
            tell(format_args!("countersign: cannot look after the lists of people: {error}"));
        }
    }
}
